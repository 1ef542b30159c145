def greet(name) {
  write("Hi", name)
  if name == { write(1) } else { write(2) }
  names.push(name)
}
load(Cave, "nowhere.png")
event Cave { run { } }
1 = 2
