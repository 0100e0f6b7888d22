//! `math.random`: xoshiro256**, seeded and scaled so that a seed gives the same numbers as in Lua.

use std::hash::{BuildHasher, RandomState};

use crate::error::Result;
use crate::native::{Call, Return};

pub struct Generator([u64; 4]);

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

    /// A float from 0 up to, but not including, 1.
    #[inline(always)]
    pub fn fraction(&mut self) -> f64 {
        (self.next() >> (u64::BITS - f64::MANTISSA_DIGITS)) as f64 * (f64::EPSILON / 2.0)
    }

    /// An integer in `low..=high`, unless that is empty. Drawing again, rather than dividing, keeps
    /// each equally likely.
    #[inline(always)]
    pub fn between(&mut self, low: i64, high: i64) -> Option<i64> {
        let span = (low <= high).then(|| high.abs_diff(low))?;
        let mask = u64::MAX.checked_shr(span.leading_zeros()).unwrap_or(0);
        loop {
            let offset = self.next() & mask;
            if offset <= span {
                return Some(low.wrapping_add_unsigned(offset));
            }
        }
    }
}

pub fn random(call: &mut Call) -> Result<Return> {
    let (low, high) = match call.count() {
        0 => return Return::one(call.random.fraction()),
        1 => match call.integer(1)? {
            0 => return Return::one(call.random.next() as i64),
            high => (1, high),
        },
        2 => (call.integer(1)?, call.integer(2)?),
        _ => return Err(call.error("wrong number of arguments")),
    };
    let drawn = call.random.between(low, high);
    Return::one(drawn.ok_or_else(|| call.argument_error(1, "interval is empty"))?)
}

pub fn seed(call: &mut Call) -> Result<Return> {
    let seed = if call.count() == 0 {
        unpredictable_seed()
    } else {
        [call.integer(1)?, call.integer_or(2, 0)?]
    };
    call.random = Generator::new(seed);
    call.return_all(&seed.map(Into::into))
}
