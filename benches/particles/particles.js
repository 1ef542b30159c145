class Vector {
  constructor(x, y) {
    this.x = x;
    this.y = y;
  }
  plus(other) { return new Vector(this.x + other.x, this.y + other.y); }
  times(factor) { return new Vector(this.x * factor, this.y * factor); }
  dot(other) { return this.x * other.x + this.y * other.y; }
}

function fly(position, velocity, steps) {
  const gravity = new Vector(0, -9.8);
  let bounces = 0;
  for (let i = 0; i < steps; i++) {
    velocity = velocity.plus(gravity.times(0.01));
    position = position.plus(velocity.times(0.01));
    if (position.dot(position) > 1 && position.dot(velocity) > 0) {
      velocity = velocity.plus(position.times((-2 * position.dot(velocity)) / position.dot(position)));
      bounces++;
    }
  }
  return bounces;
}

const n = Number(require("fs").readFileSync(0, "utf8"));
let total = 0;
for (let ball = 1; ball <= 100; ball++) total += fly(new Vector(0, 0), new Vector(ball / 50, 1), n);
console.log(`bounces ${total}`);
