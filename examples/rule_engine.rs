//! Pricing rules that are written as scripts, over orders that stay Rust structs.
//!
//!     cargo run --example rule_engine

use lang::{Chunk, Engine, Error, Function, Members, Result, UserData};

const RULES: [(&str, &str); 3] = [
    ("bulk", "if order:quantity('paper') >= 10 then order:discount(5) end"),
    ("loyal", "if order.years >= 3 then order:discount(order.years) end"),
    ("free shipping", "if order.total > 10000 then order.shipping = 0 end"),
];

/// All amounts are in cents.
struct Order {
    customer: &'static str,
    years: u32,
    lines: Vec<Line>,
    percent_off: u32,
    shipping: u32,
}

struct Line {
    product: &'static str,
    quantity: u32,
    price: u32,
}

impl Order {
    fn new(customer: &'static str, years: u32, lines: Vec<Line>) -> Order {
        Order { customer, years, lines, percent_off: 0, shipping: 495 }
    }

    fn total(&self) -> u32 {
        let goods: u32 = self.lines.iter().map(|line| line.quantity * line.price).sum();
        goods * (100 - self.percent_off) / 100
    }
}

impl UserData for Order {
    fn describe(members: &mut Members<Self>) {
        members.field("years", |order| order.years);
        members.field("total", Order::total);
        members.setter("shipping", |order, cents| {
            order.shipping = cents;
            Ok(())
        });
        members.method("quantity", |_, order, product: String| {
            let lines = order.lines.iter().filter(|line| line.product == product);
            Ok(lines.map(|line| line.quantity).sum::<u32>())
        });
        members.method_mut("discount", |_, order, percent: u32| {
            if percent > 50 - order.percent_off {
                return Err(Error::new("discounts may add up to 50% at most"));
            }
            order.percent_off += percent;
            Ok(())
        });
    }
}

fn main() -> Result<()> {
    let mut engine = Engine::builder().max_steps(10_000).build();
    // Each rule is compiled once, and then only called.
    let compile = |(name, rule)| engine.load(Chunk::from(rule).name(name));
    let rules: Vec<Function> = RULES.into_iter().map(compile).collect::<Result<_>>()?;

    let line = |product, quantity, price| Line { product, quantity, price };
    for order in [
        Order::new("Corner Cafe", 1, vec![line("ink", 2, 1800)]),
        Order::new("Print Works", 4, vec![line("paper", 20, 450), line("ink", 3, 1800)]),
    ] {
        let handle = engine.create_userdata(order)?;
        engine.set_global("order", &handle)?;
        rules.iter().try_for_each(|rule| rule.call::<()>(&mut engine, ()))?;

        let order = handle.borrow::<Order>(&engine)?;
        let Order { customer, percent_off, shipping, .. } = *order;
        println!(
            "{customer}: {} cents after {percent_off}% off, shipping {shipping}",
            order.total()
        );
    }
    Ok(())
}
