# After its loop, a variable has no value again, also if a function reads it.
def first() { $items }
for $items in [[1]] { first() }
write("after the loop")
write($items.len)

# stdout: after the loop
# stderr: `$items` has no value yet
# exit: 1
