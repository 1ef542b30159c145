# A short game: light the lamp before the ship reaches the rocks.
prop Keeper {
  init(turns) {
    time = turns
    pockets = []
  }
}

def has(thing) {
  ($keeper.pockets - [thing]).len < $keeper.pockets.len
}

def ask(first, second) {
  $keeper.time = $keeper.time - 1
  read("1. " + first + "\n2. " + second)
}

event Cellar {
  init { write("The cellar smells of tar. A can of oil stands on a shelf.") }
  run {
    switch (ask("Take the oil", "Go back up"))
    case (1) { $keeper.pockets << "oil" }
    $place = "stairs"
  }
}

event Lamp {
  init { write("Wind shakes the glass around the cold lamp.") }
  run {
    if has("oil") {
      write("You fill the lamp and light it. The ship turns away.")
      $place = "safe"
    } else {
      write("The lamp is dry.")
      $place = "stairs"
    }
  }
}

event Stairs {
  init { write("The lamp has gone out, and a ship is near.") }
  run {
    switch (ask("Climb to the lamp", "Go down to the cellar"))
    case (1) { load(Lamp) }
    case (2) { load(Cellar) }
  }
}

$keeper = Keeper.new(5)
$place = "stairs"
while $place != "safe" and $keeper.time > 0 { load(Stairs) }
if $place != "safe" { write("Too late: timber cracks on the rocks.") }
