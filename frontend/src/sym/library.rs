//! Sym's builtin functions. The compiler, the editor's hover text and the library reference all
//! read this table.

use rustc_hash::FxHashMap;
use std::ops::RangeInclusive;
use std::sync::LazyLock;
use symjit_ir::Builtin;

/// One function of the library.
pub struct Entry {
    pub name: &'static str,
    /// The parameters as the manual shows them. `?` marks an optional one, and `…` any number more.
    pub parameters: &'static str,
    /// The heading that the manual lists it under.
    pub group: &'static str,
    pub summary: &'static str,
    pub(super) recipe: Recipe,
}

/// How a call of a library function is lowered. A variant with no builtin has its own code in `lower/library.rs`.
#[derive(Clone, Copy)]
pub(super) enum Recipe {
    /// The builtin takes the arguments as they are.
    Direct(Builtin),
    /// The builtin fills a new list, which is the result.
    Fills(Builtin),
    /// `min` or `max`. The first builtin takes two numbers, and the second takes a list.
    Extreme(Builtin, Builtin),
    /// The first builtin serves a call without the optional argument, and the second a call with it.
    Optional(Builtin, Builtin),
    /// The function of the same name in `standard/prelude.sym`.
    Prelude,
    Get,
    Extend,
    Format,
    Slice,
    Split,
    Range,
    Sort,
    Map,
    Filter,
    Assert,
}

impl Entry {
    /// The numbers of arguments that a call may have.
    pub fn arity(&self) -> RangeInclusive<usize> {
        let all = || self.parameters.split(", ").filter(|name| !name.is_empty());
        let required = all().filter(|name| !name.ends_with(['?', '…'])).count();
        required..=if self.parameters.ends_with('…') { usize::MAX } else { all().count() }
    }
}

pub fn find(name: &str) -> Option<&'static Entry> {
    static BY_NAME: LazyLock<FxHashMap<&str, &Entry>> =
        LazyLock::new(|| LIBRARY.iter().map(|entry| (entry.name, entry)).collect());
    BY_NAME.get(name).copied()
}

pub(super) fn is_in_prelude(name: &str) -> bool {
    find(name).is_some_and(|entry| matches!(entry.recipe, Recipe::Prelude))
}

/// Finds the library function or operator that does the job of another language's function, for use in hints.
pub fn counterpart(name: &str) -> Option<&'static str> {
    Some(match name {
        "append" => "push",
        "length" | "size" => "len",
        "strip" => "trim",
        "includes" | "has" | "has_key" => "contains",
        "index" | "indexOf" => "find",
        "toUpperCase" => "upper",
        "toLowerCase" => "lower",
        "toString" | "tostring" => "str",
        "substring" | "substr" => "slice",
        "sorted" => "sort",
        "reversed" => "reverse",
        "pow" => "**",
        "entries" => "items",
        "some" => "any",
        "every" => "all",
        "fold" | "inject" => "reduce",
        "Counter" => "tally",
        "uniq" | "distinct" | "set" => "unique",
        "isalpha" => "is_letter",
        "isnumeric" | "isdecimal" => "is_digit",
        "encode" => "to_bytes",
        "decode" => "from_bytes",
        "popcount" | "bit_count" => "count_bits",
        _ => return None,
    })
}

/// The predefined numbers. A program may assign its own variables of these names.
pub const CONSTANTS: [(&str, f64); 2] = [("PI", std::f64::consts::PI), ("E", std::f64::consts::E)];

pub fn constant(name: &str) -> Option<f64> {
    CONSTANTS.iter().find(|&&(known, _)| known == name).map(|&(_, value)| value)
}

macro_rules! library {
    ($($group:literal { $($name:ident $parameters:literal $recipe:ident $(($($builtin:ident),*))? $summary:literal;)* })*) => {
        pub static LIBRARY: &[Entry] = &[$($(Entry {
            name: stringify!($name),
            parameters: $parameters,
            group: $group,
            summary: $summary,
            recipe: Recipe::$recipe $(($(Builtin::$builtin),*))?,
        },)*)*];
    };
}

library! {
    "Conversion" {
        int "x, base?" Optional(ToInt, ToIntInBase) "`x` as an Int. Truncates a Float, and parses text as decimal or in a `base` from 2 to 36; anything that does not fit is an error.";
        long "x" Direct(ToLong) "`x` as a Long, the whole number of any size.";
        float "x" Direct(ToFloat) "`x` as a Float. Parses decimal text.";
        str "x" Direct(ToStr) "The text that `x` prints as. An object gives `<ClassName>`.";
        repr "x" Direct(Repr) "`x` as Sym source, with quotes and escapes. An object shows all its fields, as in `Point(x: 1, y: 2)`.";
        to_bytes "s" Fills(ToBytes) "The UTF-8 of `s`, as a list of Ints from 0 to 255.";
        from_bytes "xs" Direct(FromBytes) "The string that these bytes spell. Anything but valid UTF-8 is an error.";
        type "x" Direct(TypeOf) "The name of the type of `x`, such as `\"Int\"`, `\"Function\"`, `\"Null\"` or a class name.";
        format "template, values…" Format "Fills each `{}` with a value. A hole is `{[index][:[[fill]align][+][#][0][width][.precision][style]]}`, as in `{:.2}`, `{:>8}` or `{:05x}`. `precision` counts the decimals of a number, or cuts a String. `align` is `<`, `^` or `>`, and `style` one of `xXboef`. `{{` is a brace.";
    }
    "Numbers" {
        abs "x" Direct(Abs) "`x` without its sign.";
        min "x, more…" Extreme(Min, MinOf) "The least of two or more numbers, or of one list. A tie gives the first, and any NaN gives NaN.";
        max "x, more…" Extreme(Max, MaxOf) "The greatest of two or more numbers, or of one list. A tie gives the first, and any NaN gives NaN.";
        floor "x" Direct(Floor) "The whole number at or below `x`.";
        ceil "x" Direct(Ceil) "The whole number at or above `x`.";
        round "x, digits?" Optional(Round, RoundTo) "The nearest whole number, or the nearest Float with so many decimals; halves go away from zero. Negative `digits` round to tens and so on.";
        sqrt "x" Direct(Sqrt) "The square root, as a Float.";
        exp "x" Direct(Exp) "`E` to the power `x`.";
        log "x" Direct(Log) "The natural logarithm.";
        log2 "x" Direct(Log2) "The logarithm to base 2.";
        log10 "x" Direct(Log10) "The logarithm to base 10.";
        sin "x" Direct(Sin) "The sine of an angle in radians.";
        cos "x" Direct(Cos) "The cosine of an angle in radians.";
        tan "x" Direct(Tan) "The tangent of an angle in radians.";
        asin "x" Direct(Asin) "The angle whose sine is `x`.";
        acos "x" Direct(Acos) "The angle whose cosine is `x`.";
        atan "x" Direct(Atan) "The angle whose tangent is `x`.";
        atan2 "y, x" Direct(Atan2) "The angle of the point (`x`, `y`), from `-PI` to `PI`.";
        gcd "a, b" Direct(Gcd) "The greatest common divisor of two whole numbers.";
        pow_mod "base, exponent, modulus" Direct(PowMod) "`base ** exponent mod modulus`, exactly and without overflow.";
        isqrt "n" Direct(Isqrt) "The greatest whole number whose square is at most `n`.";
        count_bits "n" Direct(CountBits) "How many of the 64 bits of an Int are ones.";
        wrapping_add "a, b" Direct(WrappingAdd) "The low 64 bits of `a + b`, as an Int.";
        wrapping_mul "a, b" Direct(WrappingMultiply) "The low 64 bits of `a * b`, as an Int.";
        random "" Direct(Random) "A random Float that is at least 0 and below 1.";
        random_int "low, high" Direct(RandomInt) "A random Int from `low` to `high`, both included.";
        seed "n" Direct(Seed) "Makes the random numbers repeatable.";
    }
    "Strings, lists and dicts" {
        len "x" Direct(Len) "The number of characters, items or keys.";
        slice "x, start, stop?" Slice "The part of a string or list from `start` up to `stop`. Negative positions count from the end; both are clamped.";
        find "x, item, start?" Optional(Find, FindFrom) "The first index of an item in a list, or of a part in a string, from `start` on; -1 if it is absent. A negative `start` counts from the end.";
        contains "x, item" Direct(Contains) "Whether a list has the item, a string the part, or a dict the key.";
        remove "x, key" Direct(Remove) "Takes the item at an index out of a list, or the value of a key out of a dict, and gives it.";
        copy "x" Direct(Copy) "A new list or dict with the same items.";
        compare "a, b" Direct(Compare) "-1, 0 or 1. Orders numbers, strings by code point, and lists item by item.";
    }
    "Strings" {
        starts_with "s, prefix" Direct(StartsWith) "Whether `s` starts with `prefix`.";
        ends_with "s, suffix" Direct(EndsWith) "Whether `s` ends with `suffix`.";
        split "s, separator?, most?" Split "The pieces between separators, empty ones too; with no separator, the words between blanks. It cuts no more than `most` times. A separator cannot be empty.";
        lines "s" Fills(Lines) "The lines of `s`, without their ends.";
        join "xs, separator" Direct(Join) "The items as text, with `separator` between them.";
        replace "s, old, new" Direct(Replace) "`s` with every `old` replaced by `new`.";
        upper "s" Direct(Upper) "`s` in capitals.";
        lower "s" Direct(Lower) "`s` in small letters.";
        trim "s" Direct(Trim) "`s` without blanks at either end.";
        is_digit "s" Direct(IsDigit) "Whether `s` has characters, and all are from 0 to 9.";
        is_letter "s" Direct(IsLetter) "Whether `s` has characters, and all are letters of any script.";
        is_space "s" Direct(IsSpace) "Whether `s` has characters, and all are blanks or line ends.";
        ord "letter" Direct(Ord) "The code point of a one-character string.";
        chr "code" Direct(Chr) "The one-character string of a code point.";
    }
    "Lists" {
        push "xs, value" Direct(Push) "Adds `value` at the end.";
        pop "xs" Direct(Pop) "Takes the last item out, and gives it.";
        insert "xs, index, value" Direct(Insert) "Puts `value` before `index`, which may be `len(xs)`.";
        extend "xs, ys" Extend "Adds the items of `ys` at the end of `xs`.";
        fill "n, value" Fills(Fill) "A list that holds `value` `n` times. A list given as `value` is shared, not copied.";
        range "start?, stop, step?" Range "The Ints from `start`, or from 0, up to `stop`, which is left out. `step` may be negative.";
        reverse "xs" Direct(Reverse) "Reverses `xs` in place, and gives it.";
        sort "xs, key?" Sort "Sorts `xs` in place by `compare`, and gives it. It is stable, and calls `key` once for each item. NaN goes last.";
        shuffle "xs" Prelude "Puts `xs` in a random order in place, and gives it.";
        sum "xs" Direct(Sum) "The sum of the items; 0 for none.";
        map "xs, f" Map "A list of `f(x)` for each item.";
        filter "xs, f" Filter "A list of the items for which `f(x)` is true.";
        any "xs, f?" Prelude "Whether some item is true, or `f(x)` is for some. It stops at the first.";
        all "xs, f?" Prelude "Whether every item is true, or `f(x)` is for every one. It stops at the first that is not.";
        reduce "xs, start, f" Prelude "Combines the items from the left with `f(so_far, x)`, beginning with `start`.";
        min_by "xs, f" Prelude "The first item whose `f(x)` is least by `compare`.";
        max_by "xs, f" Prelude "The first item whose `f(x)` is greatest by `compare`.";
        zip "xs, ys" Prelude "A list of the pairs `[x, y]`, as far as the shorter list goes.";
        unique "xs" Prelude "A list of the first occurrence of each item, by `==`.";
        tally "xs" Prelude "A dict from each item to how often it occurs.";
        group_by "xs, f" Prelude "A dict from each `f(x)` to the list of the items that give it.";
        heap_push "xs, value" Prelude "Adds `value` to a binary heap, which keeps its least item by `compare` at `xs[0]`. An empty or sorted list is one.";
        heap_pop "xs" Prelude "Takes the least item out of a binary heap, and gives it.";
    }
    "Dicts" {
        get "d, key, default?" Get "The value of `key`. If there is none it gives `default`, or else `NULL`.";
        keys "d" Fills(Keys) "A list of the keys, in insertion order.";
        values "d" Fills(Values) "A list of the values, in insertion order.";
        items "d" Prelude "A list of the pairs `[key, value]`, in insertion order.";
    }
    "System" {
        args "" Fills(Arguments) "The program's arguments, without its name.";
        env "name" Direct(Environment) "The value of an environment variable, or `NULL`.";
        exit "status" Direct(Exit) "Ends the program. No handler catches it.";
        clock "" Direct(Clock) "Seconds since the program started, as a Float.";
        sleep "seconds" Direct(Sleep) "Waits.";
        read_line "" Direct(ReadLine) "The next line of input, or `NULL` at its end.";
        read_all "" Direct(ReadAll) "All the rest of the input.";
        read_file "path" Direct(ReadFile) "The text of a file, decoded as source is. Data that has zero bytes and is not UTF-8 is binary, and an error.";
        write_file "path, text" Direct(WriteFile) "Replaces a file by `text` in UTF-8. If that fails, the old file stays.";
        file_exists "path" Direct(FileExists) "Whether there is a file or folder at `path`.";
        eprint "x" Direct(PrintError) "Prints a line on standard error.";
        flush "" Direct(Flush) "Writes out what has been printed so far.";
        error "message" Direct(Raise) "Raises a run-time error. A handler gets `str(message)`.";
        assert "condition, message?" Assert "Raises a run-time error unless `condition` is true. Without a message, a failed comparison shows both its values.";
    }
}
