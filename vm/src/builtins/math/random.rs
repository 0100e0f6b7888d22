//! `math.random`: xoshiro256**, seeded and scaled so that a seed gives the same numbers as in Lua.

use std::hash::{BuildHasher, RandomState};

use crate::error::Result;
use crate::native::{Call, Return};

struct Generator([u64; 4]);

impl Default for Generator {
    fn default() -> Generator {
        Generator::new(unpredictable_seed())
    }
}

fn unpredictable_seed() -> [i64; 2] {
    let entropy = RandomState::new();
    [0, 1].map(|part| entropy.hash_one(part) as i64)
}

impl Generator {
    fn new(seed: [i64; 2]) -> Generator {
        // The constant keeps the state from being all zeros, and the first rounds spread the seed.
        let mut generator = Generator([seed[0] as u64, 0xff, seed[1] as u64, 0]);
        for _ in 0..16 {
            generator.next();
        }
        generator
    }

    #[inline(always)]
    fn next(&mut self) -> u64 {
        let [a, b, c, d] = self.0;
        let (c, d) = (c ^ a, d ^ b);
        self.0 = [a ^ d, b ^ c, c ^ (b << 17), d.rotate_left(45)];
        b.wrapping_mul(5).rotate_left(7).wrapping_mul(9)
    }

    /// A number in `0..=most`. Drawing again, rather than dividing, keeps each equally likely.
    #[inline(always)]
    fn up_to(&mut self, most: u64) -> u64 {
        let mask = u64::MAX.checked_shr(most.leading_zeros()).unwrap_or(0);
        loop {
            let candidate = self.next() & mask;
            if candidate <= most {
                return candidate;
            }
        }
    }
}

pub fn random(call: &mut Call) -> Result<Return> {
    let (low, high) = match call.count() {
        0 => {
            let bits = call.state::<Generator>().next() >> (u64::BITS - f64::MANTISSA_DIGITS);
            return Return::one(bits as f64 * (f64::EPSILON / 2.0));
        }
        1 => match call.integer(1)? {
            0 => return Return::one(call.state::<Generator>().next() as i64),
            high => (1, high),
        },
        2 => (call.integer(1)?, call.integer(2)?),
        _ => return Err(call.error("wrong number of arguments")),
    };
    if low > high {
        return Err(call.argument_error(1, "interval is empty"));
    }
    Return::one(low.wrapping_add_unsigned(call.state::<Generator>().up_to(high.abs_diff(low))))
}

pub fn seed(call: &mut Call) -> Result<Return> {
    let seed = if call.count() == 0 {
        unpredictable_seed()
    } else {
        [call.integer(1)?, call.integer_or(2, 0)?]
    };
    *call.state() = Generator::new(seed);
    call.return_all(&seed.map(Into::into))
}
