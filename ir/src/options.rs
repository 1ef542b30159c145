//! The settings that change how a program is compiled, but never what it does.
//!
//! Every size threshold and budget of the compiler is in one table here. Each chooses between two
//! right programs, so tests shrink them to reach, with small programs, the paths that only huge
//! programs would take.

/// How to compile a program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Options {
    /// The checking mode: the verifier runs after every pass, and compiled code asserts each
    /// inferred type, shape and range as it runs. A broken fact aborts the process.
    pub is_checked: bool,
    pub limits: Limits,
}

impl Options {
    /// Reads `SYMJIT_CHECKED` and `SYMJIT_TINY_LIMITS`, which are for testing the compiler.
    pub fn from_environment() -> Result<Options, String> {
        let read = |name| std::env::var_os(name).filter(|value| !value.is_empty());
        let limits = match read("SYMJIT_TINY_LIMITS").as_ref().map(|value| value.to_string_lossy()).as_deref() {
            None => Limits::USUAL,
            Some("all") => Limits::TINY,
            Some(mask) => Limits::mixed(
                mask.parse().map_err(|_| format!("SYMJIT_TINY_LIMITS must be `all` or a number, not `{mask}`"))?,
            ),
        };
        Ok(Options { is_checked: read("SYMJIT_CHECKED").is_some_and(|value| value != "0"), limits })
    }

    /// Whether the verifier runs after every pass.
    pub fn verifies(&self) -> bool {
        self.is_checked || cfg!(debug_assertions)
    }
}

macro_rules! limits {
    ($($(#[$doc:meta])+ $name:ident: $usual:literal, tiny $tiny:literal;)*) => {
        /// The compiler's size thresholds and budgets.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub struct Limits {
            $($(#[$doc])+ pub $name: usize,)*
        }

        impl Limits {
            pub const USUAL: Limits = Limits { $($name: $usual,)* };
            pub const TINY: Limits = Limits { $($name: $tiny,)* };

            /// Makes the `n`th limit tiny if bit `n` of `mask` is set. Some tiny limits turn off the
            /// pass that others belong to, so tests need mixtures.
            pub fn mixed(mask: u64) -> Limits {
                let mut is_tiny = (0..u64::BITS).map(|bit| mask >> bit & 1 == 1).cycle();
                Limits { $($name: if is_tiny.next() == Some(true) { $tiny } else { $usual },)* }
            }
        }
    };
}

impl Default for Limits {
    fn default() -> Limits {
        Limits::USUAL
    }
}

limits! {
    /// The values in one part of the top level. Compile time grows faster than a function's size,
    /// so a longer top level is cut into parts.
    largest_top_level_part: 6_000, tiny 20;
    /// The items of a list that is made in one step. Those of a longer literal are added one by
    /// one, so that few values are alive at once.
    longest_list_literal: 16, tiny 1;

    /// How often code must run to be hot. Optimising takes longer than running it fewer times.
    hot_runs: 100, tiny 1;
    /// The values in a function that is optimised. A larger one would take longer than anyone waits.
    largest_optimised: 100_000, tiny 300;

    /// How deeply the definition of a constant global may nest its arithmetic.
    deepest_constant: 6, tiny 1;
    /// How many calls deep a new record is followed in search of a store to its field.
    deepest_initialiser: 4, tiny 1;
    /// How many instructions from its first store that search goes on, which keeps it linear.
    farthest_initialiser: 500, tiny 3;

    /// The instances of a function that may differ only in which lists they get. Having a few
    /// keeps unrelated lists apart.
    instances_by_identity: 3, tiny 1;
    /// A function gets as many instances as fit in this many values, within the next two limits.
    values_in_instances: 6_000, tiny 0;
    /// The instances that even the largest function may have.
    fewest_instances: 4, tiny 1;
    /// The instances that the smallest function may have.
    most_instances: 48, tiny 4;
    /// All instances together may be this many times the size of the program.
    instance_growth: 6, tiny 0;
    /// The values that instances may take besides, so that small programs never run short.
    instance_allowance: 100_000, tiny 200;
    /// How many calls back a call is recognised as recursion.
    longest_recursion: 32, tiny 1;
    /// How far into nested lists a comparison of two arguments looks.
    deepest_contents: 2, tiny 0;
    /// The shapes in a set. A larger set becomes that of all shapes, since adding them one at a time
    /// would copy the set each time.
    largest_shape_set: 256, tiny 1;

    /// The size of a callee that is no bigger than a call of it. Sizes count instructions and blocks.
    largest_always_inlined: 16, tiny 4;
    /// The size of a callee that is inlined outside a loop.
    largest_inlined: 70, tiny 10;
    /// The size of a callee that is inlined in a loop, which its checks and loads can then leave.
    largest_inlined_in_loop: 220, tiny 25;
    /// The size of a callee that is inlined at its only call, which leaves no second copy behind.
    largest_inlined_once: 600, tiny 40;
    /// The size of a caller past which registers run out and compile time grows.
    largest_caller: 2_000, tiny 60;
    /// The size that a recursive function may reach by being inlined into itself.
    largest_unrolled: 250, tiny 60;
    /// How many times it is inlined into itself.
    deepest_unrolling: 2, tiny 1;

    /// The rounds of scalar replacement. Replacing a closure may free a cell, and that a record.
    scalar_replacement_rounds: 6, tiny 1;
    /// The fields of a record that are passed around a loop. More would not stay in registers.
    most_split_fields: 8, tiny 1;
    /// The places that alias analysis tells apart. Further ones share their numbers.
    distinct_places: 512, tiny 3;
    /// The writes after which a remembered load is forgotten, to keep look-ups short.
    longest_memory: 256, tiny 2;
    /// The bytes of a literal whose length is folded. Counting a long one at each of its uses would
    /// take quadratic time.
    longest_counted_literal: 4_096, tiny 1;
    /// The rounds of type propagation. Loops that nest too deeply for them keep their types.
    type_propagation_rounds: 8, tiny 2;

    /// The instructions of a loop that is peeled for a check. In a longer one, a check costs little.
    largest_peeled: 160, tiny 20;
    /// The instructions of a loop that is peeled to settle a type, which also shrinks it.
    largest_peeled_for_type: 480, tiny 40;

    /// The rounds of range analysis. If the loops have not settled, nothing is assumed of them.
    range_rounds: 12, tiny 2;
    /// How far an upper bound may give way before it is dropped.
    most_slack: 2, tiny 0;
    /// The upper bounds that are kept for one value.
    most_bounds: 4, tiny 1;
    /// The upper bounds that are followed from one value, counting the value itself.
    most_bounds_followed: 12, tiny 2;

    /// The instructions in both arms of a branch that becomes a select.
    most_speculated: 4, tiny 1;
    /// The selects that replace one branch.
    most_selects: 2, tiny 1;

    /// The values that make it worth starting another thread for code generation.
    values_per_thread: 300, tiny 30;
    /// The values and blocks of a function that gets the good register allocator, which may take
    /// quadratic time. That is several thousand lines in one function.
    largest_allocated_well: 40_000, tiny 100;
    /// The cases of a switch that are compared one by one. With more, a jump table is faster.
    most_compared_cases: 7, tiny 1;
    /// The members of all the liveness sets of a function whose dead pointers are wiped.
    largest_liveness: 1_000_000, tiny 10;
    /// The values that may be live in the average block. A function with more is *crowded*: its
    /// long-lived values go to the stack at once, and not through the register allocator.
    most_live_values: 50, tiny 1;
    /// A function with fewer blocks counts as having this many, since it compiles quickly anyway.
    fewest_crowded_blocks: 200, tiny 1;
    /// How many blocks after its definition a short-lived value may be used.
    longest_short_life: 16, tiny 0;
    /// The long-lived values of a crowded function that the register allocator still gets.
    most_long_lived_in_registers: 16, tiny 1;

    /// The constant values in a row, counted at all levels, that a literal keeps as data.
    smallest_table: 128, tiny 1;

    /// The items of a tuple. A longer list is seldom a record.
    longest_tuple: 10, tiny 2;
    /// The keys of a struct. Every struct of a group has room for all that any may get.
    most_struct_keys: 31, tiny 2;
    /// The keys of a struct that a key which is no constant is compared with one by one.
    most_compared_keys: 12, tiny 1;
    /// How far into a record or a result inference looks for a mixture that splitting could undo.
    deepest_mixture: 4, tiny 1;
    /// The values, at all levels, of a constant literal that is made only once.
    largest_shared_literal: 128, tiny 5;
    /// The items of a `fill` or a repeated list that is written out as a literal.
    longest_expanded_fill: 16, tiny 2;

    /// The passes of a loop that is written out.
    most_unrolled_passes: 4, tiny 2;
    /// The instructions of all those passes together.
    largest_unrolled_loop: 160, tiny 30;
    /// How many levels of a nest of such loops are written out.
    deepest_unrolled_nest: 2, tiny 1;
    /// The instructions of a loop whose indexes are checked before it.
    largest_versioned: 120, tiny 30;
    /// Such a loop has at least one of those checks in this many instructions. Fewer cost little.
    largest_share_of_a_check: 16, tiny 1_000;

    /// The classes with a public field of one name that each use of it tests for. With more, a helper does.
    most_tested_field_owners: 6, tiny 1;
}
