require "ifj21"
function main()
  "\0s"
end
-- stderr: unknown escape
-- exit: 1
