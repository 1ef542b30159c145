if exists('b:current_syntax')
  finish
endif
let b:current_syntax = 'sym'

syntax keyword symKeyword return
syntax keyword symOperator mod rem xor
syntax keyword symConstant true false NULL SYM_VERSION
syntax keyword symSpecial self sym_current_recursion sym_max_recursion
syntax keyword symType Int Long Float Bool String List Dict Void
syntax match symType '\v<(int|float|Fixnum)\ze\s+\K'
syntax match symFunction '\v<\K\k*\ze\('
syntax match symNumber '\v<(0[xX][0-9a-fA-F_]+|0[bB][01_]+|\d[0-9_]*(\.\d[0-9_]*)?([eE][-+]?\d+)?)>'

" A mark is one only at the start of a statement.
syntax match symMark '\v(^|;)\s*\zs(([?|$@!+]|\.\.)/|\\\s*([?*$!]/?|[|@]|\.\.)|\<--|--\>|\<\<\<?|\>\>)'

syntax match symEscape '\v\\([ntrse0"\\]|u\{\x+\})' contained
syntax region symString start='"' skip='\\.' end='"' contains=symEscape
syntax region symString start='`' end='`'
syntax region symString start='\$"' skip='\\.' end='"' contains=symEscape,symBrace,symHole
syntax region symHole matchgroup=symEscape start='{' end='\v(:[^}]*)?\}' contained oneline contains=@symCode
syntax match symBrace '{{\|}}' contained
" A colon or a brace inside brackets does not end a hole.
syntax region symBrackets start='[([{]' end='[])}]' contained oneline contains=@symCode
syntax cluster symCode contains=symOperator,symConstant,symSpecial,symFunction,symNumber,symString,symBrackets,symLambda
syntax match symLambda '\$\ze('
syntax match symComment '#.*' contains=@Spell
syntax region symComment start='#/' end='\\#' contains=@Spell
syntax region symPrototypes matchgroup=symMark start='\v(^|;)\s*\zs\%/' end='\\\s*%'
      \ contains=symString,symComment,symCComment,symCType,symFunction
syntax keyword symCType void char short int long signed unsigned float double bool const struct enum contained
syntax match symCType '\v<\w+_t>' contained
syntax match symCComment '//.*' contained contains=@Spell
syntax region symCComment start='/\*' end='\*/' contained contains=@Spell
" Strings and comments can span lines.
syntax sync fromstart

highlight default link symKeyword Keyword
highlight default link symOperator Operator
highlight default link symConstant Constant
highlight default link symSpecial Special
highlight default link symType Type
highlight default link symFunction Function
highlight default link symNumber Number
highlight default link symMark Statement
highlight default link symEscape SpecialChar
highlight default link symBrace SpecialChar
highlight default link symLambda Statement
highlight default link symString String
highlight default link symComment Comment
highlight default link symCComment Comment
highlight default link symCType Type
