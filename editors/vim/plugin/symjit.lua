-- Neovim only: one `symjit lsp` serves every buffer.
if vim.g.loaded_symjit or vim.fn.executable("symjit") == 0 then
  return
end
vim.g.loaded_symjit = true

local config = { name = "symjit", cmd = { "symjit", "lsp" } }

---@type integer?
local client

---@param event { buf: integer }
local function attach(event)
  if vim.lsp.start then
    vim.lsp.start(config)
  else
    -- Neovim 0.7 has no `start`.
    client = client or vim.lsp.start_client(config)
    vim.lsp.buf_attach_client(event.buf, client)
  end
end

vim.api.nvim_create_autocmd("FileType", {
  pattern = { "sym", "ifj21", "gameparser", "eval6", "actions" },
  callback = attach,
})
