//! Prices some orders by a rule that is written in Sym: `cargo run --example embed`.

use std::time::Duration;
use symjit::{Compiler, Error, Permissions};

const RULE: &str = r#"
sold = 0

$/price(item, count)
    ?/ count < 1
        error("an order needs at least one item")
    \?
    total = count * list_price(item)
    # Once 20 items are sold, every order is a tenth cheaper.
    discount = sold >= 20 ? total / 10 : 0
    sold += count
    return total - discount
\$
"#;

fn list_price(item: String) -> Result<u32, String> {
    match item.as_str() {
        "tea" => Ok(40),
        "cake" => Ok(65),
        _ => Err(format!("we sell no {item}")),
    }
}

fn main() -> Result<(), Error> {
    let compiler = Compiler::new().function("list_price", list_price).permissions(Permissions::NONE);
    let mut rule = compiler.compile(RULE)?.runner().time_limit(Duration::from_secs(1)).load()?;
    for (item, count) in [("tea", 25), ("cake", 2), ("tea", 0), ("soup", 1)] {
        match rule.call::<u32>("price", (item, count)) {
            Ok(price) => println!("{count} × {item} costs {price}"),
            Err(error) => println!("{count} × {item} is refused: {}", error.messages()[0].text()),
        }
    }
    Ok(())
}
