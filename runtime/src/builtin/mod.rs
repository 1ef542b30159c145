//! The table of runtime operations. Inference, the interpreter and both native outputs read it.
//!
//! A row names a Rust function, whose signature says which kinds it takes and gives. An operation
//! that makes a list out of other things takes an empty one as its first argument, because only
//! inference knows which storage that list needs.

mod signature;

pub(crate) use signature::{Collection, Parameter, Sequence};

use crate::ops::*;
use crate::{Kinds, Outcome, Runtime, Value};
use signature::Implementation;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// Depends only on its arguments and their contents, and changes nothing.
    Pure,
    /// Changes the list or dict that is its first argument.
    Writes,
    /// Involves something outside the heap, such as output or the random generator.
    World,
}

pub struct Declaration {
    /// How messages refer to it.
    pub name: &'static str,
    pub symbol: &'static str,
    pub parameters: &'static [Kinds],
    pub result: Kinds,
    /// Whether it can fail on arguments of the right kinds.
    pub can_fail: bool,
    pub effect: Effect,
    /// Takes exactly as many arguments as there are parameters.
    pub call: fn(&mut Runtime, &[Value]) -> Outcome<Value>,
    /// The entry for compiled code; see [`crate::native`].
    pub address: fn() -> *const u8,
}

macro_rules! builtins {
    ($($module:ident {
        $($effect:ident $variant:ident $name:literal $function:ident($($argument:ident),*);)*
    })*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Builtin {
            $($($variant,)*)*
        }

        impl Builtin {
            pub const ALL: &[Builtin] = &[$($(Builtin::$variant,)*)*];
        }

        static DECLARATIONS: &[Declaration] = &[$($({
            // The runtime comes last, so that no value is split between registers and stack.
            #[unsafe(export_name = concat!("symjit_", stringify!($variant)))]
            extern "C" fn entry($($argument: Value,)* rt: &mut Runtime) -> Value {
                let outcome = $module::$function.apply($name, rt, &[$($argument),*]);
                outcome.unwrap_or_else(|fault| rt.raise(fault))
            }
            let (parameters, result, can_fail) = signature::describe(&$module::$function);
            assert!(parameters.len() == <[&str]>::len(&[$(stringify!($argument)),*]));
            Declaration {
                name: $name,
                symbol: concat!("symjit_", stringify!($variant)),
                parameters,
                result,
                can_fail,
                effect: Effect::$effect,
                call: |rt, arguments| $module::$function.apply($name, rt, arguments),
                address: || entry as *const u8,
            }
        },)*)*];
    };
}

impl Builtin {
    #[inline(always)]
    pub fn declaration(self) -> &'static Declaration {
        &DECLARATIONS[self as usize]
    }
}

builtins! {
    arithmetic {
        Pure Add "+" add(left, right);
        Pure Subtract "-" subtract(left, right);
        Pure Multiply "*" multiply(left, right);
        Pure Divide "/" divide(left, right);
        Pure Modulo "%" modulo(left, right);
        Pure EuclidMod "mod" euclid_mod(left, right);
        Pure Remainder "rem" remainder(left, right);
        Pure TruncateDivide "/" truncate_divide(left, right);
        Pure TruncateModulo "%" truncate_modulo(left, right);
        Pure Power "**" power(base, exponent);
        Pure Negate "-" negate(number);
        Pure Plus "+" plus(number);
    }
    bits {
        Pure BitAnd "&" and(left, right);
        Pure BitOr "|" or(left, right);
        Pure BitXor "xor" xor(left, right);
        Pure BitNot "~" not(number);
        Pure ShiftLeft "<<" shift_left(number, count);
        Pure ShiftRight ">>" shift_right(number, count);
        Pure WrappingAdd "wrapping_add" wrapping_add(left, right);
        Pure WrappingSubtract "-" wrapping_subtract(left, right);
        Pure WrappingMultiply "wrapping_mul" wrapping_multiply(left, right);
    }
    compare {
        Pure Less "<" less(left, right);
        Pure LessEqual "<=" less_equal(left, right);
        Pure Greater ">" greater(left, right);
        Pure GreaterEqual ">=" greater_equal(left, right);
        Pure Equal "==" equal(left, right);
        Pure Identical "===" identical(left, right);
        Pure Compare "compare" compare(left, right);
        Pure Truthy "truth" truthy(value);
        Pure Not "!" not(flag);
    }
    convert {
        Pure ToInt "int" to_int(value);
        Pure ToLong "long" to_long(value);
        Pure ToFloat "float" to_float(value);
        Pure ToStr "str" to_str(value);
        Pure TypeOf "type" type_of(value);
        Pure ParseInput ">>" parse_input(line);
        Pure ParseBool ">>" parse_bool(line);
    }
    format {
        Pure Format "format" format(template, values);
    }
    math {
        Pure Abs "abs" abs(number);
        Pure Min "min" min(left, right);
        Pure Max "max" max(left, right);
        Pure MinOf "min" min_of(numbers);
        Pure MaxOf "max" max_of(numbers);
        Pure Sum "sum" sum(numbers);
        Pure Floor "floor" floor(number);
        Pure Ceil "ceil" ceil(number);
        Pure Round "round" round(number);
        Pure Sqrt "sqrt" sqrt(number);
        Pure Exp "exp" exp(number);
        Pure Log "log" log(number);
        Pure Log2 "log2" log2(number);
        Pure Log10 "log10" log10(number);
        Pure Sin "sin" sin(number);
        Pure Cos "cos" cos(number);
        Pure Tan "tan" tan(number);
        Pure Asin "asin" asin(number);
        Pure Acos "acos" acos(number);
        Pure Atan "atan" atan(number);
        Pure Atan2 "atan2" atan2(y, x);
    }
    random {
        World Random "random" random();
        World RandomInt "random_int" random_int(low, high);
        World Seed "seed" seed(number);
    }
    text {
        Pure StartsWith "starts_with" starts_with(text, prefix);
        Pure EndsWith "ends_with" ends_with(text, suffix);
        Writes SplitBlanks "split" split_blanks(pieces, text);
        Writes Split "split" split(pieces, text, separator);
        Writes Lines "lines" lines(pieces, text);
        Pure Join "join" join(items, separator);
        Pure Replace "replace" replace(text, old, new);
        Pure Upper "upper" upper(text);
        Pure Lower "lower" lower(text);
        Pure Trim "trim" trim(text);
        Pure Ord "ord" ord(letter);
        Pure Chr "chr" chr(code);
    }
    collections {
        Pure Len "len" len(collection);
        Pure Index "[]" index(collection, key);
        Pure Position "[]" position_among(index, len);
        Writes SetIndex "[]=" set_index(collection, key, value);
        Pure Slice "slice" slice(sequence, start, stop);
        Pure Find "find" find(sequence, item);
        Pure Contains "contains" contains(collection, item);
        Writes Remove "remove" remove(collection, key);
        Pure Copy "copy" copy(collection);
    }
    lists {
        Writes Push "push" push(list, value);
        Writes Pop "pop" pop(list);
        Writes Insert "insert" insert(list, index, value);
        Writes Reverse "reverse" reverse(list);
        Writes Reserve "reserve" reserve(list, extra);
        Writes Fill "fill" fill(list, count, value);
        Writes Range "range" range(list, start, stop, step);
        Pure Unpack "unpack" unpack(list, count);
    }
    lenient {
        Pure ItemOrNull "[]" item(sequence, index);
        Writes RemoveOrNull "remove" remove(list, index);
        Writes SetPadded "[]=" set(list, index, value);
        Writes InsertPadded "insert" insert(list, index, value);
        Pure Without "-" without(list, others);
    }
    sort {
        Writes Sort "sort" sort(list);
        Writes SortBy "sort" sort_by(list, items, keys);
    }
    dicts {
        Pure NewDict "{}" new();
        Pure Get "get" get(dict, key, default);
        Writes Keys "keys" keys(list, dict);
        Writes Values "values" values(list, dict);
    }
    loops {
        Pure CountStart "../" count_start(first, last);
        Pure CountStep "../" count_step(skip);
        Pure CountDone "../" count_done(counter, last, step);
        Pure CountNext "../" count_next(counter, step);
        Pure NonzeroStep "step" nonzero_step(step);
        Pure EachVersion "../" each_version(collection);
        Pure EachSeek "../" each_seek(collection, position, version);
        Pure EachEnd "../" each_end(collection);
        Pure EachItem "../" each_item(collection, position);
        Pure EachKey "../" each_key(collection, position, count);
        Pure EachValue "../" each_value(collection, position);
        Pure EachNext "../" each_next(collection, position);
    }
    io {
        World Print "<<" print(value, ending);
        World PrintError "eprint" print_error(value);
        World Input ">>" input();
        World GuessInt ">>" guess_int(line, guesses);
        World ReadLine "read_line" read_line();
        World ReadAll "read_all" read_all();
        World ReadFile "read_file" read_file(path);
        World WriteFile "write_file" write_file(path, text);
        World FileExists "file_exists" file_exists(path);
    }
    inspect {
        Pure Inspect "str" inspect(value);
        Pure JoinFlat "*" join_flat(list, separator);
        World PrintLines "write" print_lines(value);
        Pure LeadingInt "switch" leading_int(text);
    }
    bytes {
        Pure Byte "chr" byte(code);
        World ReadBytes "reads" read_line();
        Pure HexFloat "write" hex_float(number);
        Pure ScanInt "readi" scan_int(line);
        Pure ScanFloat "readn" scan_float(line);
    }
    screen {
        World ClearScreen "cls" clear();
        World ShowPicture "load" show_picture(pixels, width);
    }
    system {
        Writes Arguments "args" arguments(list);
        World ChosenTest "test" chosen_test();
        World Environment "env" environment(name);
        World Exit "exit" exit(status);
        World Clock "clock" clock();
        World Sleep "sleep" sleep(seconds);
    }
    errors {
        World Raise "error" raise(message);
        World Complain "error" complain(template, culprit);
        World Unanswered "call" unanswered(receiver, name, arity);
        World Caught "!/" caught();
        World WarnOnce "warning" warn_once(message);
    }
}
