prop Hero { init(name) { health = 10 } }
event Duel { init { } run { write($hero.health) write($hero.name) } }
$hero = Hero.new("Ida")
load(Duel)
