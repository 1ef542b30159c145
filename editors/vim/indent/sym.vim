if exists('b:did_indent')
  finish
endif
let b:did_indent = 1

setlocal indentexpr=SymIndent(v:lnum) indentkeys=o,O,!^F,0\\,0),0],0}
let b:undo_indent = 'setlocal indentexpr< indentkeys<'

let s:opens = '\v^\s*(([?|$@!%]|\.\.)/|\\\s*([?!]/|\*))(.*;\s*\\)@!|[([{]\s*$'
let s:closes = '\v^\s*[])}\\]'

function! SymIndent(line) abort
  let above = prevnonblank(a:line - 1)
  let steps = (getline(above) =~# s:opens) - (getline(a:line) =~# s:closes)
  return max([0, indent(above) + steps * shiftwidth()])
endfunction
