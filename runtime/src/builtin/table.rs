//! The table of builtins, which the parent module explains.

use super::Access::{Fields, InPlace, Keyed, Searching, Shifting};
use super::Source::{Bytes, Computed, Data, Items, Keys, New, Whole};
use super::forms::*;
use super::signature::{self, Implementation};
use super::{Declaration, Effect, Operand, Typing, rules};
use crate::ops::c::loans;
use crate::ops::*;
use crate::{Kinds, Runtime, Value};

/// The runtime counts items and bytes in 32 bits.
const LONGEST: i64 = u32::MAX as i64;

macro_rules! builtins {
    ($($module:ident {$(
        $effect:ident $variant:ident $name:literal $function:ident($($argument:ident),*)
            $(=> $($fact:ident($($detail:expr),*)),+)?;
    )*})*) => {
        /// An operation of the runtime, which takes values of any type and checks them.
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
            #[allow(unused_variables, reason = "a row mentions only the operands that values flow through")]
            let [$($argument),*] = Operand::all(parameters);
            Declaration {
                name: $name,
                symbol: concat!("symjit_", stringify!($variant)),
                parameters,
                result,
                can_fail,
                effect: Effect::$effect,
                typing: Typing::PLAIN$($(.$fact($($detail),*))+)?.check(Effect::$effect, result),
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

    /// The builtin that this is the unbounded twin of, or else this one.
    pub fn bounded(self) -> Builtin {
        self.declaration().typing.bounded.unwrap_or(self)
    }

    /// The twin that does the same without limits on whole numbers, or this builtin if it needs none.
    pub fn unbounded(self) -> Builtin {
        Builtin::ALL.iter().copied().find(|twin| twin.declaration().typing.bounded == Some(self)).unwrap_or(self)
    }
}

builtins! {
    arithmetic {
        Pure Add "+" add(left, right) => kinds(rules::sum), shares(left), shares(right), forms(ADDENDS);
        Pure Subtract "-" subtract(left, right) => kinds(rules::difference), forms(TWO_NUMBERS);
        Pure Multiply "*" multiply(left, right) => kinds(rules::product), shares(left), forms(TWO_NUMBERS);
        Pure Divide "/" divide(left, right) => kinds(rules::quotient), forms(TWO_NUMBERS);
        Pure Modulo "%" modulo(left, right) => kinds(rules::with_sign_of_divisor), forms(&[INTS]);
        Pure EuclidMod "mod" euclid_mod(left, right) => kinds(rules::natural_remainder), forms(&[INTS]);
        Pure Remainder "rem" remainder(left, right) => kinds(rules::with_sign_of_dividend), forms(&[INTS]);
        Pure TruncateDivide "/" truncate_divide(left, right) => kinds(rules::quotient), forms(TWO_NUMBERS);
        Pure TruncateModulo "%" truncate_modulo(left, right) => kinds(rules::with_sign_of_dividend), forms(&[INTS]);
        Pure Power "**" power(base, exponent) => kinds(rules::power), forms(POWERS);
        Pure Negate "-" negate(number) => kinds(rules::negation), forms(ONE_NUMBER);
        Pure Plus "+" plus(number) => kinds(rules::same_number), forms(ONE_NUMBER);
    }
    bits {
        Pure BitAnd "&" and(left, right) => kinds(rules::common_bits), forms(&[INTS]);
        Pure BitOr "|" or(left, right) => kinds(rules::merged_bits), forms(&[INTS]);
        Pure BitXor "xor" xor(left, right) => kinds(rules::merged_bits), forms(&[INTS]);
        Pure BitNot "~" not(number) => kinds(rules::flipped_bits), forms(&[INT]);
        Pure ShiftLeft "<<" shift_left(number, count) => kinds(rules::shifted_left), forms(&[INTS]);
        Pure ShiftRight ">>" shift_right(number, count) => kinds(rules::shifted_right), forms(&[INTS]);
        Pure WrappingAdd "wrapping_add" wrapping_add(left, right) => forms(&[INTS]);
        Pure WrappingSubtract "-" wrapping_subtract(left, right) => forms(&[INTS]);
        Pure WrappingMultiply "wrapping_mul" wrapping_multiply(left, right) => forms(&[INTS]);
    }
    compare {
        Pure Less "<" less(left, right) => kinds(rules::ordering), forms(TWO_NUMBERS);
        Pure LessEqual "<=" less_equal(left, right) => kinds(rules::ordering), forms(TWO_NUMBERS);
        Pure Greater ">" greater(left, right) => kinds(rules::ordering), forms(TWO_NUMBERS);
        Pure GreaterEqual ">=" greater_equal(left, right) => kinds(rules::ordering), forms(TWO_NUMBERS);
        Pure Equal "==" equal(left, right)
            => kinds(rules::equality), forms(&[INTS, STRINGS, FLOATS, INT_FLOAT, FLOAT_INT, BOOLS]);
        Pure Identical "===" identical(left, right) => kinds(rules::identity), forms(&[INTS, STRINGS, FLOATS, BOOLS]);
        Pure Compare "compare" compare(left, right) => forms(&[INTS, FLOATS, STRINGS]);
        Pure Truthy "truth" truthy(value) => kinds(rules::truth), forms(&[INT, BOOL, FLOAT]);
        Pure Not "!" not(flag) => kinds(rules::opposite), forms(&[BOOL]);
    }
    convert {
        Pure ToInt "int" to_int(value) => kinds(rules::as_int), forms(CONVERTIBLE);
        Pure ToIntInBase "int" to_int_in_base(text, base);
        Pure ToLong "long" to_long(value) => kinds(rules::as_long);
        Pure ToFloat "float" to_float(value) => kinds(rules::as_float), forms(ONE_NUMBER);
        Pure ToStr "str" to_str(value) => forms(&[STR]);
        Pure TypeOf "type" type_of(value);
        Pure ParseInput ">>" parse_input(line) => gives(New(Kinds::NUMBER.or(Kinds::STR)));
        Pure ParseBool ">>" parse_bool(line);
    }
    format {
        Pure Format "format" format(template, values);
        Pure FormatValue "format" format_value(value, style);
    }
    repr {
        Pure Repr "repr" repr(value) => access(Fields);
    }
    math {
        Pure Abs "abs" abs(number) => kinds(rules::magnitude), forms(ONE_NUMBER);
        Pure Min "min" min(left, right) => kinds(rules::least), forms(&[INTS, FLOATS]);
        Pure Max "max" max(left, right) => kinds(rules::greatest), forms(&[INTS, FLOATS]);
        Pure MinOf "min" min_of(numbers) => gives(Items(numbers));
        Pure MaxOf "max" max_of(numbers) => gives(Items(numbers));
        Pure Sum "sum" sum(numbers) => gives(Items(numbers)), gives(New(Kinds::NATURAL));
        Pure Floor "floor" floor(number) => kinds(rules::rounded), forms(ONE_NUMBER);
        Pure Ceil "ceil" ceil(number) => kinds(rules::rounded), forms(ONE_NUMBER);
        Pure Round "round" round(number) => kinds(rules::rounded), forms(ONE_NUMBER);
        Pure Sqrt "sqrt" sqrt(number) => forms(ONE_NUMBER);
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
    decimal {
        Pure RoundTo "round" round_to(number, decimals);
    }
    number_theory {
        Pure Gcd "gcd" gcd(left, right) => kinds(rules::divisor);
        Pure PowMod "pow_mod" pow_mod(base, exponent, modulus) => kinds(rules::residue);
        Pure Isqrt "isqrt" isqrt(number) => kinds(rules::root);
        Pure CountBits "count_bits" count_bits(number) => bounds(0, i64::BITS as i64);
    }
    unbounded {
        Pure UnboundedAdd "+" add(left, right)
            => widens(Builtin::Add), kinds(rules::exact_sum), shares(left), shares(right), forms(ADDENDS);
        Pure UnboundedSubtract "-" subtract(left, right)
            => widens(Builtin::Subtract), kinds(rules::exact_difference), forms(TWO_NUMBERS);
        Pure UnboundedMultiply "*" multiply(left, right)
            => widens(Builtin::Multiply), kinds(rules::exact_product), shares(left), forms(TWO_NUMBERS);
        Pure UnboundedDivide "/" divide(left, right)
            => widens(Builtin::Divide), kinds(rules::exact_quotient), forms(TWO_NUMBERS);
        Pure UnboundedModulo "%" modulo(left, right)
            => widens(Builtin::Modulo), kinds(rules::exact_modulus), forms(&[INTS]);
        Pure UnboundedEuclidMod "mod" euclid_mod(left, right)
            => widens(Builtin::EuclidMod), kinds(rules::exact_natural_remainder), forms(&[INTS]);
        Pure UnboundedRemainder "rem" remainder(left, right)
            => widens(Builtin::Remainder), kinds(rules::exact_remainder), forms(&[INTS]);
        Pure UnboundedPower "**" power(base, exponent)
            => widens(Builtin::Power), kinds(rules::exact_power), forms(POWERS);
        Pure UnboundedNegate "-" negate(number)
            => widens(Builtin::Negate), kinds(rules::exact_negation), forms(ONE_NUMBER);
        Pure UnboundedPlus "+" plus(number)
            => widens(Builtin::Plus), kinds(rules::exact_number), forms(ONE_NUMBER);
        Pure UnboundedBitAnd "&" and(left, right)
            => widens(Builtin::BitAnd), kinds(rules::exact_common_bits), forms(&[INTS]);
        Pure UnboundedBitOr "|" or(left, right)
            => widens(Builtin::BitOr), kinds(rules::exact_merged_bits), forms(&[INTS]);
        Pure UnboundedBitXor "xor" xor(left, right)
            => widens(Builtin::BitXor), kinds(rules::exact_merged_bits), forms(&[INTS]);
        Pure UnboundedBitNot "~" not(number)
            => widens(Builtin::BitNot), kinds(rules::exact_flipped_bits), forms(&[INT]);
        Pure UnboundedShiftLeft "<<" shift_left(number, count)
            => widens(Builtin::ShiftLeft), kinds(rules::any_whole), forms(&[INTS]);
        Pure UnboundedShiftRight ">>" shift_right(number, count)
            => widens(Builtin::ShiftRight), kinds(rules::exact_whole_part), forms(&[INTS]);
        Pure UnboundedToInt "int" to_int(value)
            => widens(Builtin::ToInt), kinds(rules::exact_int), forms(CONVERTIBLE);
        Pure UnboundedToIntInBase "int" to_int_in_base(text, base)
            => widens(Builtin::ToIntInBase), kinds(rules::any_whole);
        Pure UnboundedAbs "abs" abs(number)
            => widens(Builtin::Abs), kinds(rules::exact_magnitude), forms(ONE_NUMBER);
        Pure UnboundedSum "sum" sum(numbers)
            => widens(Builtin::Sum), gives(Items(numbers)), gives(New(Kinds::WHOLE));
        Pure UnboundedFloor "floor" floor(number)
            => widens(Builtin::Floor), kinds(rules::exact_whole_part), forms(ONE_NUMBER);
        Pure UnboundedCeil "ceil" ceil(number)
            => widens(Builtin::Ceil), kinds(rules::exact_whole_part), forms(ONE_NUMBER);
        Pure UnboundedRound "round" round(number)
            => widens(Builtin::Round), kinds(rules::exact_whole_part), forms(ONE_NUMBER);
        Pure UnboundedGcd "gcd" gcd(left, right)
            => widens(Builtin::Gcd), kinds(rules::exact_divisor);
        Pure UnboundedPowMod "pow_mod" pow_mod(base, exponent, modulus)
            => widens(Builtin::PowMod), kinds(rules::exact_residue);
        Pure UnboundedIsqrt "isqrt" isqrt(number)
            => widens(Builtin::Isqrt), kinds(rules::exact_root);
        Pure UnboundedCountBits "count_bits" count_bits(number) => widens(Builtin::CountBits);
        World UnboundedRandomInt "random_int" random_int(low, high)
            => widens(Builtin::RandomInt), kinds(rules::exact_between);
        Writes UnboundedRange "range" range(list, start, stop, step)
            => widens(Builtin::Range), stores(list, Computed(rules::exact_range_items)), shares(list);
    }
    random {
        World Random "random" random();
        World RandomInt "random_int" random_int(low, high) => kinds(rules::at_least);
        World Seed "seed" seed(number);
    }
    text {
        Pure StartsWith "starts_with" starts_with(text, prefix) => forms(&[STRINGS]);
        Pure EndsWith "ends_with" ends_with(text, suffix);
        Writes SplitBlanks "split" split_blanks(pieces, text) => stores(pieces, New(Kinds::STR)), shares(pieces);
        Writes Split "split" split(pieces, text, separator) => stores(pieces, New(Kinds::STR)), shares(pieces);
        Writes SplitAtMost "split" split_at_most(pieces, text, separator, most)
            => stores(pieces, New(Kinds::STR)), shares(pieces);
        Writes Lines "lines" lines(pieces, text) => stores(pieces, New(Kinds::STR)), shares(pieces);
        Pure Join "join" join(items, separator) => access(Searching);
        Pure JoinParts "+" join_parts(first, second, third, fourth);
        Pure Replace "replace" replace(text, old, new);
        Pure Upper "upper" upper(text) => forms(&[STR]);
        Pure Lower "lower" lower(text) => forms(&[STR]);
        Pure Trim "trim" trim(text);
        Pure IsDigit "is_digit" is_digit(text);
        Pure IsLetter "is_letter" is_letter(text);
        Pure IsSpace "is_space" is_space(text);
        Pure Ord "ord" ord(letter) => bounds(0, char::MAX as i64), forms(&[STR]);
        Pure Chr "chr" chr(code) => forms(&[INT]);
    }
    collections {
        Pure Len "len" len(collection) => bounds(0, LONGEST), forms(COLLECTIONS);
        Pure Index "[]" index(collection, key)
            => kinds(rules::item), gives(Items(collection)), access(Keyed), forms(&[LIST_AT, STR_AT, DICT]);
        Pure Position "[]" position_among(index, len);
        Writes SetIndex "[]=" set_index(collection, key, value)
            => kinds(rules::assigned_item), stores(collection, Whole(value)), stores_keys(collection, Whole(key)),
               access(Keyed), forms(&[LIST_AT, DICT]);
        Pure Slice "slice" slice(sequence, start, stop) => kinds(rules::same_sequence), shares(sequence);
        Pure Find "find" find(sequence, item) => access(Searching), bounds(-1, LONGEST), forms(&[LIST]);
        Pure FindFrom "find" find_from(sequence, item, start) => access(Searching), bounds(-1, LONGEST);
        Pure Contains "contains" contains(collection, item) => access(Searching), forms(&[DICT, LIST, STR]);
        Writes Remove "remove" remove(collection, key)
            => kinds(rules::removed_item), gives(Items(collection.only(Kinds::LIST.or(Kinds::DICT)))), adds_nothing(),
               access(Shifting), forms(&[LIST_AT]);
        Pure Copy "copy" copy(collection) => kinds(rules::same_collection), shares(collection), access(InPlace);
    }
    lists {
        Writes Push "push" push(list, value) => stores(list, Whole(value)), forms(&[LIST]);
        Writes Pop "pop" pop(list) => gives(Items(list)), adds_nothing(), forms(&[LIST]);
        Writes Insert "insert" insert(list, index, value) => stores(list, Whole(value)), access(Shifting);
        Writes Extend "+" extend(list, more) => shares(list), shares(more), adds_nothing();
        Writes ExtendOwned "+" extend_owned(list, more)
            => kinds(rules::same_list), shares(list), shares(more), adds_nothing();
        World Disown "+" disown(value);
        Writes Reverse "reverse" reverse(list) => shares(list), adds_nothing();
        Writes Reserve "reserve" reserve(list, extra) => adds_nothing();
        Writes Fill "fill" fill(list, count, value) => stores(list, Whole(value)), shares(list), appends(count);
        Writes Range "range" range(list, start, stop, step) => stores(list, Computed(rules::range_items)), shares(list);
        Pure Unpack "unpack" unpack(list, count)
            => kinds(rules::same_list), shares(list), access(InPlace), forms(&[LIST]);
    }
    lenient {
        Pure ItemOrNull "[]" item(sequence, index)
            => gives(Items(sequence)), gives(New(Kinds::NULL)), forms(&[LIST_AT]);
        Writes RemoveOrNull "remove" remove(list, index)
            => gives(Items(list)), gives(New(Kinds::NULL)), adds_nothing(), access(Shifting);
        Writes SetPadded "[]=" set(list, index, value)
            => stores(list, Whole(value)), stores(list, New(Kinds::NULL)), forms(&[LIST_AT]);
        Writes InsertPadded "insert" insert(list, index, value)
            => stores(list, Whole(value)), stores(list, New(Kinds::NULL)), access(Shifting);
        Pure Without "-" without(list, others) => shares(list);
    }
    sort {
        Writes Sort "sort" sort(list) => shares(list), adds_nothing();
        Writes SortBy "sort" sort_by(list, items, keys) => stores(list, Items(items)), shares(list);
    }
    dicts {
        Pure Get "get" get(dict, key, default)
            => gives(Items(dict)), gives(Whole(default)), access(Keyed), forms(&[DICT]);
        Writes AddKey "[]=" add_key(dict, key, value) => stores(dict, Whole(value)), stores_keys(dict, Whole(key));
        Writes AddPacked "[]=" add_packed(dict, word, value, layout) => stores(dict, Whole(value));
        Writes Keys "keys" keys(list, dict) => stores(list, Keys(dict)), shares(list);
        Writes Values "values" values(list, dict) => stores(list, Items(dict)), shares(list);
    }
    table {
        Pure LayoutOf "[]" layout_of(model);
        Writes AddTable "[]" add_table(target, model, layouts, table)
            => stores(target, Items(model)), stores_keys(target, Keys(model));
    }
    loops {
        Pure CountStart "../" count_start(first, last)
            => kinds(rules::first_count), gives(New(Kinds::WHOLE)), forms(&[INTS]);
        Pure CountStep "../" count_step(skip) => kinds(rules::count_step), gives(New(Kinds::WHOLE)), forms(&[INT]);
        Pure CountDone "../" count_done(counter, last, step) => forms(&[INTS]);
        Pure CountNext "../" count_next(counter, step) => kinds(rules::next_count), forms(&[INTS]);
        Pure NonzeroStep "step" nonzero_step(step);
        Pure EachVersion "../" each_version(collection) => kinds(rules::version), forms(COLLECTIONS);
        Pure EachSeek "../" each_seek(collection, position, version) => forms(COLLECTIONS);
        Pure EachEnd "../" each_end(collection) => bounds(0, LONGEST), forms(COLLECTIONS);
        Pure EachItem "../" each_item(collection, position)
            => gives(Items(collection.only(Kinds::SEQUENCE))), gives(Keys(collection.only(Kinds::DICT))),
               forms(COLLECTIONS);
        Pure EachKey "../" each_key(collection, position, count) => gives(Keys(collection)), forms(COLLECTIONS);
        Pure EachValue "../" each_value(collection, position) => gives(Items(collection)), forms(COLLECTIONS);
        Pure EachNext "../" each_next(collection, position) => forms(COLLECTIONS);
    }
    io {
        World Print "<<" print(value, ending);
        World PrintError "eprint" print_error(value);
        World Flush "flush" flush();
        World Input ">>" input();
        World GuessInt ">>" guess_int(line, guesses);
        World ReadLine "read_line" read_line();
        World ReadAll "read_all" read_all() => bulky();
    }
    files {
        World ReadFile "read_file" read_file(path) => bulky();
        World WriteFile "write_file" write_file(path, text);
        World FileExists "file_exists" file_exists(path);
        World AppendFile "files.append" append_file(path, text);
    }
    file_lines {
        World OpenLines "files.each_line" open_lines(path);
        World NextLine "files.each_line" next_line();
        World CloseLines "files.each_line" close_lines();
    }
    folders {
        Writes ListFolder "files.list" list(names, folder) => stores(names, New(Kinds::STR));
        Writes WalkFolder "files.walk" walk(paths, folder) => stores(paths, New(Kinds::STR)), bulky();
        World IsFolder "files.is_folder" is_folder(path);
        World FileSize "files.size" size(path);
        World FileTime "files.modified" modified(path);
        World MakeFolder "files.make_folder" make_folder(path);
        World RemoveFile "files.remove" remove(path);
        World RenameFile "files.rename" rename(old, new);
    }
    byte_lists {
        Writes ToBytes "to_bytes" to_bytes(list, text) => stores(list, Bytes), bulky();
        Pure FromBytes "from_bytes" from_bytes(list);
        Writes ReadFileBytes "files.read_bytes" read_bytes(list, path) => stores(list, Bytes), bulky();
        Writes InputBytes "files.input_bytes" input_bytes(list) => stores(list, Bytes), bulky();
        World WriteFileBytes "files.write_bytes" write_bytes(path, list);
        World PrintBytes "files.print_bytes" print_bytes(list);
    }
    json {
        Pure ParseJson "json.parse" parse(model, text) => gives(Items(model)), bulky();
        Pure FormatJson "json.format" format(value, indent) => bulky();
    }
    csv {
        Writes ParseCsv "csv.parse" parse(rows, model, text, separator) => stores(rows, Whole(model)), bulky();
        Writes CsvRecords "csv.records" records(records, model, text, separator)
            => stores(records, Whole(model)), bulky();
        Pure FormatCsv "csv.format" format(rows, separator) => bulky();
    }
    regex {
        Pure Matches "regex.matches" matches(text, pattern);
        Writes FindMatch "regex.find" find(groups, text, pattern) => stores(groups, New(Kinds::STR.or(Kinds::NULL)));
        Writes FindMatches "regex.find_all" find_all(all, model, text, pattern) => stores(all, Whole(model)), bulky();
        Writes SplitAtMatches "regex.split" split(pieces, text, pattern) => stores(pieces, New(Kinds::STR)), bulky();
        Pure ReplaceMatches "regex.replace" replace(text, pattern, new);
    }
    time {
        World Now "time.now" now();
        World FormatTime "time.format" format(seconds, pattern, zone);
        World ParseTime "time.parse" parse(text, pattern, zone);
    }
    process {
        Writes RunProcess "process.run" run(texts, words, input) => stores(texts, New(Kinds::STR)), bulky();
    }
    c {
        World OpenLibrary "%/" open_library(library);
        World FindForeign "%/" find_function(library, name);
        World PrepareForeignCall "call" prepare_call();
        Pure ForeignInteger "call" integer(value, scalar, subject) => kinds(rules::foreign_integer), forms(&[INT]);
        Pure ForeignUnsigned "call" unsigned(bits) => kinds(rules::unsigned), forms(&[INT]);
        World ForeignText "call" text_at(address);
    }
    loans {
        World Lend "call" lend(value, pointer, number, subject) => forms(&[STR]);
        Writes TakeBackBools "call" take_back(list, number) => stores(list, New(Kinds::BOOL));
        Writes TakeBackInts "call" take_back(list, number) => stores(list, New(Kinds::INT));
        Writes TakeBackUnsigned "call" take_back(list, number) => stores(list, New(Kinds::NATURAL.or(Kinds::LONG)));
        Writes TakeBackFloats "call" take_back(list, number) => stores(list, New(Kinds::FLOAT));
        Writes TakeBackAddresses "call" take_back(list, number) => stores(list, New(Kinds::INT.or(Kinds::NULL)));
    }
    embedder {
        World CallHost "call" call_function(function, arguments) => gives(Data);
        World CalledExport "call" called_export();
        World ArgumentFromHost "call" argument(index) => gives(Data);
        World ResultToHost "call" give_result(result);
    }
    inspect {
        Pure Inspect "str" inspect(value);
        Pure JoinFlat "*" join_flat(list, separator);
        World PrintLines "write" print_lines(value);
        Pure LeadingInt "switch" leading_int(text);
    }
    bytes {
        Pure Byte "chr" byte(code) => forms(&[INT]);
        World ReadBytes "reads" read_line();
        Pure HexFloat "write" hex_float(number);
        Pure WholeOrHexFloat "write" whole_or_hex_float(number);
        Pure ScanInt "readi" scan_int(line);
        Pure ScanFloat "readn" scan_float(line);
    }
    screen {
        World ClearScreen "cls" clear();
        World ShowPicture "load" show_picture(pixels, width);
    }
    system {
        Writes Arguments "args" arguments(list) => stores(list, New(Kinds::STR)), shares(list);
        World ChosenTest "test" chosen_test();
        World Environment "env" environment(name);
        World Exit "exit" exit(status);
        World Clock "clock" clock();
        World Sleep "sleep" sleep(seconds);
        World Interrupt "interrupt" interrupt();
    }
    errors {
        World Raise "error" raise(message);
        World FailComparison "assert" fail_comparison(left, right);
        World Complain "error" complain(template, culprit);
        World Unanswered "call" unanswered(receiver, name, arity);
        World Caught "!/" caught();
        World PassOn "!/" pass_on();
        World WarnOnce "warning" warn_once(message);
    }
}
