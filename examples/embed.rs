//! Prices some orders by a rule that is written in Sym: `cargo run --example embed`.

use symjit::{Error, Program};

const RULE: &str = r#"
>> count
?/ count < 1
    error("an order needs at least one item")
\?
<<< count * 40 - count / 10 * 25
"#;

fn main() -> Result<(), Error> {
    let rule = Program::compile(RULE)?;
    for order in ["3", "25", "0"] {
        let mut price = Vec::new();
        match rule.runner().input(order.as_bytes()).output(&mut price).run() {
            Ok(_) => println!("{order} items cost {}", String::from_utf8_lossy(&price)),
            Err(error) => println!("{order} items are refused: {}", error.messages()[0].text()),
        }
    }
    Ok(())
}
