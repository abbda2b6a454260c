//! Macros that take the outline of a released item, and compile only while the item matches it.

use std::marker::PhantomData;
use std::panic::{RefUnwindSafe, UnwindSafe};

/// All the traits that a type can lose through a change to its private fields.
pub(crate) trait AutoTraits: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe {}

impl<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe> AutoTraits for T {}

/// Stands for a value in code that is never run.
pub(crate) const fn any<T>() -> T {
    unreachable!()
}

/// Lets a type be compared exactly, where an assignment would coerce it.
pub(crate) fn type_of<T>(_: &T) -> PhantomData<T> {
    PhantomData
}

/// The future can be spawned on any thread.
pub(crate) fn sendable<F: Future + Send>(future: F) -> F {
    future
}

/// The type meets these bounds.
macro_rules! implements {
    ($type:ty: $($bounds:tt)+) => {
        const _: () = {
            const fn check<T: ?Sized + $($bounds)+>() {}
            check::<$type>();
        };
    };
}

/// The function has this signature, and can be called in a constant.
macro_rules! const_fn {
    ($name:path: $(for<$life:lifetime>)? fn($($input:ty),*) $(-> $output:ty)?) => {
        const _: $(for<$life>)? fn($($input),*) $(-> $output)? = $name;
        const _: () = {
            const fn call$(<$life>)?() {
                let _result = std::mem::ManuallyDrop::new($name($($crate::checks::any::<$input>()),*));
            }
        };
    };
}

/// The constant has this type and this value.
macro_rules! constant {
    ($name:path: $type:ty = $value:literal) => {
        const _: $type = $name;
        const _: () = assert!($name == $value);
    };
}

/// The struct has these public fields, and may have others.
macro_rules! open_struct {
    ($name:path { $($field:tt: $type:ty),* $(,)? }) => {
        const _: fn(&$name) = |it| {
            $(let _: std::marker::PhantomData<$type> = $crate::checks::type_of(&it.$field);)*
        };
    };
}

/// The struct has these fields and no others, so that it can be built and taken apart.
macro_rules! closed_struct {
    ($name:path { $($field:tt: $type:ty),* $(,)? }) => {
        open_struct!($name { $($field: $type),* });
        const _: fn($name) -> $name = |$name { $($field: _),* }| {
            $name { $($field: $crate::checks::any()),* }
        };
    };
}

/// The enum has these variants, and may have others. Each can be imported, built and matched.
macro_rules! open_enum {
    ($name:ident { $(
        $variant:ident $(($($item:ty),*))? $({ $($field:ident: $type:ty),* $(,)? })?
        $(= $number:literal)?
    ),* $(,)? }) => {$(
        const _: () = {
            // This fails if the enum's name has become a type alias.
            #[expect(unused_imports)]
            use $name::$variant as _;
            $(assert!($name::$variant as isize == $number);)?
        };
        const _: fn(&$name) = |_it| {
            let _: $name = $name::$variant
                $(($($crate::checks::any::<$item>()),*))?
                $({ $($field: $crate::checks::any()),* })?;
            $(let _: fn($($item),*) -> _ = $name::$variant;)?
            $(#[allow(irrefutable_let_patterns)]
            if let $name::$variant { $($field),* } = _it {
                $(let _: std::marker::PhantomData<$type> = $crate::checks::type_of($field);)*
            })?
        };
    )*};
}

/// The enum has these variants and no others, so that a match needs no wildcard.
macro_rules! closed_enum {
    ($name:ident { $(
        $variant:ident $(($($items:tt)*))? $({ $($fields:tt)* })? $(= $number:literal)?
    ),* $(,)? }) => {
        open_enum!($name { $($variant $(($($items)*))? $({ $($fields)* })? $(= $number)?),* });
        const _: fn(&$name) = |it| match it {
            $($name::$variant { .. } => {})*
        };
    };
}
