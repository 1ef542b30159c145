" These replace other claims on the same extensions.
autocmd BufNewFile,BufRead *.sym setlocal filetype=sym
autocmd BufNewFile,BufRead *.tl,*.ifj21 setlocal filetype=ifj21
autocmd BufNewFile,BufRead *.gp setlocal filetype=gameparser
autocmd BufNewFile,BufRead *.ev,*.eval6 setlocal filetype=eval6
autocmd BufNewFile,BufRead *.act setlocal filetype=actions
