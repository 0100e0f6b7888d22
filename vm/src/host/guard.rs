//! Borrows of a userdata's value, whose types do not say how borrows are tracked.

use std::cell::{Ref, RefMut};
use std::fmt;
use std::ops::{Deref, DerefMut};

/// A shared borrow of a userdata's value, which ends when this is dropped.
///
/// ```
/// # let mut engine = lang::Engine::new();
/// # struct Score(u32); impl lang::UserData for Score {}
/// let score = engine.create_userdata(Score(1))?;
/// let reading: lang::UserDataRef<Score> = score.borrow(&engine)?;
/// assert!(reading.0 == 1 && score.borrow_mut::<Score>(&engine).is_err());
/// # Ok::<(), lang::Error>(())
/// ```
pub struct UserDataRef<'c, T> {
    pub(super) borrow: Ref<'c, T>,
}

/// The only borrow of a userdata's value, which ends when this is dropped.
///
/// ```
/// # let mut engine = lang::Engine::new();
/// # struct Score(u32); impl lang::UserData for Score {}
/// let score = engine.create_userdata(Score(1))?;
/// let mut changing: lang::UserDataRefMut<Score> = score.borrow_mut(&engine)?;
/// changing.0 += 1;
/// assert!(score.borrow::<Score>(&engine).is_err());
/// # Ok::<(), lang::Error>(())
/// ```
pub struct UserDataRefMut<'c, T> {
    pub(super) borrow: RefMut<'c, T>,
}

macro_rules! guards {
    ($($guard:ident)*) => {$(
        impl<T> Deref for $guard<'_, T> {
            type Target = T;

            fn deref(&self) -> &T {
                &self.borrow
            }
        }

        impl<T: fmt::Debug> fmt::Debug for $guard<'_, T> {
            fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
                T::fmt(self, formatter)
            }
        }
    )*};
}

guards!(UserDataRef UserDataRefMut);

impl<T> DerefMut for UserDataRefMut<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.borrow
    }
}
