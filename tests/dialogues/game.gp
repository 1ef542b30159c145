x = 2 + 3
#> => 5
write("hi")
#> hi
#> =>
def twice(n)
{
    n * 2
}
#> =>
[twice(x), "a"]
#> => [10, "a"]
twice(nothing)
#! `nothing` has no value yet
def twice(n) { n + }
#! expected an expression
twice(1)
#> => 2
prop Lamp { init(colour) { shade = colour } }
#> =>
lamp = Lamp.new("red") lamp.shade
#> => red
lamp.lit
#! has no field `lit`
lamp.lit = true
#> => true
prop Lamp { init() { size = 1 } }
#> =>
[lamp.lit, lamp.shade, Lamp.new().size]
#> => [true, "red", 1]
event Room { init { visits = 0 } run { visits = visits + 1 write(visits) } }
#> =>
load(Room)
#> 1
#> => true
load(Room)
#> 2
#> => true
if x > 9 {
    "big"
}
else {
    "small"
}
#> => small
switch (x)
case (4) { "four" }
case (5) { "five" }
read() + "!"
typed
#> => five
#> => typed!
