/// An enum whose variants are the branches of a type in the rules, in their order.
macro_rules! branches {
    ($(#[$about:meta])* $name:ident { $($(#[$doc:meta])* $variant:ident $(($($field:ident),+))?,)* }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $name { $($(#[$doc])* $variant $(($(branches!(@value $field)),+))?,)* }

        const _: () = {
            enum Index { $($variant),* }

            impl $name {
                /// The variants' names. An interned one's first field is an index into them.
                pub const NAMES: &[&str] = &[$(stringify!($variant)),*];

                pub fn intern(self, store: &Store) -> Value {
                    self.with_fields(|fields| store.term(fields))
                }

                pub(crate) fn with_fields(self, read: impl FnOnce(&[Value]) -> Value) -> Value {
                    match self {
                        $($name::$variant $(($($field),+))? => read(&[Index::$variant as Value $($(, $field)+)?]),)*
                    }
                }

                pub fn of(id: Value, store: &Store) -> $name {
                    Self::from_fields(store.fields(id))
                }

                pub(crate) fn from_fields(fields: &[Value]) -> $name {
                    match *fields {
                        $([tag $($(, $field)+)?] if tag == Index::$variant as Value => $name::$variant $(($($field),+))?,)*
                        _ => unreachable!("the rules are typed"),
                    }
                }
            }
        };
    };
    (@value $field:ident) => { Value };
}
pub(crate) use branches;
