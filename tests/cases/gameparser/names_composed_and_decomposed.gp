# Both spellings of an accented name are one variable.
år = 1
år = 2
write(år)

# stdout: 2
