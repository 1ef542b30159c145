//! The [`KindRule`](super::KindRule)s that rows of the table name.
//!
//! Each operand is already known to meet its parameter. What lists and dicts hold is left to the
//! row's flows.

use crate::Kinds;

const NATURAL: Kinds = Kinds::NATURAL;
const NEGATIVE: Kinds = Kinds::NEGATIVE;

fn is_natural(kinds: Kinds) -> bool {
    !kinds.meets(Kinds::NEGATIVE)
}

/// An Int, which is not negative if that is sure.
fn int(is_natural: bool) -> Kinds {
    if is_natural { NATURAL } else { Kinds::INT }
}

/// Arithmetic on two numbers. The wider operand decides, and two Ints give `ints`.
fn arithmetic(a: Kinds, b: Kinds, ints: Kinds) -> Kinds {
    let widest = |kind: Kinds, partners: Kinds| {
        kind.when((a.meets(kind) && b.meets(partners)) || (b.meets(kind) && a.meets(partners)))
    };
    widest(Kinds::FLOAT, Kinds::NUMBER)
        | widest(Kinds::LONG, Kinds::WHOLE)
        | ints.when(a.meets(Kinds::INT) && b.meets(Kinds::INT))
}

/// A number with its fraction cut off, as bit operators see it.
fn truncated(kinds: Kinds) -> Kinds {
    (kinds & Kinds::WHOLE) | Kinds::INT.when(kinds.meets(Kinds::FLOAT))
}

fn bitwise(a: Kinds, b: Kinds, keeps_natural: fn(bool, bool) -> bool) -> Kinds {
    let (a, b) = (truncated(a), truncated(b));
    arithmetic(a, b, int(keeps_natural(is_natural(a), is_natural(b))))
}

fn sameness(a: Kinds, b: Kinds, may_match: bool) -> Kinds {
    Kinds::TRUE.when(may_match) | Kinds::FALSE.when((a | b) != Kinds::NULL)
}

/// Anything, if `key` can name an item of `collection`.
fn stored_item(collection: Kinds, key: Kinds) -> Kinds {
    Kinds::VALUE.when(collection.meets(Kinds::DICT) || (collection.meets(Kinds::LIST) && key.meets(Kinds::WHOLE)))
}

fn convertible(value: Kinds) -> bool {
    value.meets(Kinds::NUMBER | Kinds::BOOL | Kinds::STR)
}

/// What a result becomes when a Long that fits is narrowed, and two Ints may give a Long if they `can_overflow`.
fn exact(result: Kinds, can_overflow: bool) -> Kinds {
    result | Kinds::INT.when(result.meets(Kinds::LONG)) | Kinds::LONG.when(can_overflow && result.meets(Kinds::INT))
}

/// Leaves out Long, if an operand that is an Int is known to bound the result. `ints` are then the results.
fn bounded_by(operand: Kinds, ints: Kinds, result: Kinds) -> Kinds {
    if operand.meets(Kinds::LONG) { result } else { result & (ints | Kinds::FLOAT) }
}

/// Whether two operands may have these signs.
fn may_have(a: Kinds, b: Kinds, signs: [[Kinds; 2]; 2]) -> bool {
    signs.iter().any(|&[left, right]| a.meets(left) && b.meets(right))
}

/// Defines rules that name as many of the operands as they need.
macro_rules! rules {
    ($($name:ident($($operand:pat),*) $body:block)*) => {$(
        pub fn $name(operands: &[Kinds]) -> Kinds {
            let [$($operand,)* ..] = *operands else { unreachable!("a rule fits the rows that name it") };
            $body
        }
    )*};
}

rules! {
    sum(a, b) { arithmetic(a, b, int(is_natural(a | b))) | (a & b & Kinds::SEQUENCE) }
    difference(a, b) { arithmetic(a, b, Kinds::INT) }
    product(a, b) { arithmetic(a, b, int(is_natural(a | b))) | (a & Kinds::SEQUENCE).when(b.meets(Kinds::WHOLE)) }
    quotient(a, b) { arithmetic(a, b, int(is_natural(a | b))) }
    with_sign_of_divisor(a, b) { arithmetic(a, b, int(is_natural(b))) }
    with_sign_of_dividend(a, b) { arithmetic(a, b, int(is_natural(a))) }
    natural_remainder(a, b) { arithmetic(a, b, NATURAL) }
    power(base, exponent) {
        let is_reciprocal = base.meets(Kinds::WHOLE) && exponent.meets(Kinds::NEGATIVE | Kinds::LONG);
        let ints = int(is_natural(base)).when(exponent.meets(NATURAL));
        arithmetic(base, exponent, ints) | Kinds::FLOAT.when(is_reciprocal)
    }
    negation(number) { number.whole_tags() & Kinds::NUMBER }
    same_number(number) { number & Kinds::NUMBER }
    magnitude(number) { arithmetic(number, number, NATURAL) }
    divisor(a, b) { arithmetic(a & Kinds::WHOLE, b & Kinds::WHOLE, NATURAL) }
    residue(base, exponent, modulus) { divisor(&[divisor(&[base, exponent]), modulus]) }
    root(number) { divisor(&[number, number]) }
    rounded(number) { truncated(number) }
    least(a, b) { (a | b) & Kinds::NUMBER }
    greatest(a, b) { ((a | b) & Kinds::NUMBER) - Kinds::NEGATIVE.when(a.within(NATURAL) || b.within(NATURAL)) }

    common_bits(a, b) { bitwise(a, b, |a, b| a || b) }
    merged_bits(a, b) { bitwise(a, b, |a, b| a && b) }
    flipped_bits(number) { truncated(number).whole_tags() }
    shifted_left(number, count) { bitwise(number, count, |_, _| false) }
    shifted_right(number, count) { bitwise(number, count, |number, _| number) }

    exact_sum(a, b) { exact(sum(&[a, b]), may_have(a, b, [[NATURAL, NATURAL], [NEGATIVE, NEGATIVE]])) }
    exact_difference(a, b) { exact(difference(&[a, b]), may_have(a, b, [[NATURAL, NEGATIVE], [NEGATIVE, NATURAL]])) }
    exact_product(a, b) { exact(product(&[a, b]), true) }
    exact_quotient(a, b) { exact(quotient(&[a, b]), a.meets(NEGATIVE) && b.meets(NEGATIVE)) }
    exact_modulus(a, b) { bounded_by(b, int(is_natural(b)), exact(with_sign_of_divisor(&[a, b]), false)) }
    exact_natural_remainder(a, b) { bounded_by(b, NATURAL, exact(natural_remainder(&[a, b]), false)) }
    exact_remainder(a, b) { bounded_by(b, Kinds::INT, exact(with_sign_of_dividend(&[a, b]), false)) }
    exact_power(base, exponent) { exact(power(&[base, exponent]), true) }
    exact_negation(number) { exact(negation(&[number]), number.meets(NEGATIVE)) }
    exact_number(number) { exact(number & Kinds::NUMBER, false) }
    exact_magnitude(number) { exact(magnitude(&[number]), number.meets(NEGATIVE)) - NEGATIVE }
    exact_whole_part(number) { exact(truncated(number), number.meets(Kinds::FLOAT)) }
    exact_int(value) {
        let is_long = value.meets(Kinds::LONG | Kinds::FLOAT | Kinds::STR);
        as_int(&[value]) | Kinds::LONG.when(is_long)
    }
    exact_common_bits(a, b) {
        let has_natural = (a & Kinds::NUMBER).within(NATURAL) || (b & Kinds::NUMBER).within(NATURAL);
        if has_natural { NATURAL } else { exact_merged_bits(&[a, b]) }
    }
    exact_merged_bits(a, b) { exact(merged_bits(&[a, b]), (a | b).meets(Kinds::FLOAT)) }
    exact_flipped_bits(number) { exact_whole_part(&[number]).whole_tags() }
    exact_divisor(a, b) { exact(divisor(&[a, b]), a.meets(NEGATIVE) || b.meets(NEGATIVE)) - NEGATIVE }
    exact_residue(base, exponent, modulus) {
        bounded_by(modulus, NATURAL, exact(residue(&[base, exponent, modulus]), false) - NEGATIVE)
    }
    exact_root(number) { exact(root(&[number]), false) - NEGATIVE }
    exact_range_items(list, start, stop, step) {
        range_items(&[list, start, stop, step]) | Kinds::LONG.when((start | stop).meets(Kinds::LONG))
    }
    exact_between(low, high) { at_least(&[low]) | Kinds::LONG.when((low | high).meets(Kinds::LONG)) }
    any_whole(_) { Kinds::WHOLE }

    ordering(a, b) { Kinds::BOOL.when(a.meets(Kinds::NUMBER) && b.meets(Kinds::NUMBER)) }
    equality(a, b) { sameness(a, b, a.meets(b) || (a.meets(Kinds::NUMBER) && b.meets(Kinds::NUMBER))) }
    identity(a, b) { sameness(a, b, a.meets(b)) }
    truth(value) {
        let always_false = Kinds::NULL | Kinds::FALSE;
        let may_be_false = always_false | NATURAL | Kinds::FLOAT | Kinds::LONG;
        Kinds::TRUE.when(!value.within(always_false)) | Kinds::FALSE.when(value.meets(may_be_false))
    }
    opposite(flag) { Kinds::TRUE.when(flag.meets(Kinds::FALSE)) | Kinds::FALSE.when(flag.meets(Kinds::TRUE)) }

    as_int(value) { int(value.within(NATURAL | Kinds::BOOL)).when(convertible(value)) }
    as_long(value) { Kinds::LONG.when(convertible(value)) }
    as_float(value) { Kinds::FLOAT.when(convertible(value)) }
    foreign_integer(value) { Kinds::INT.when(value.meets(Kinds::WHOLE)) }
    unsigned(bits) { NATURAL | Kinds::LONG.when(!bits.within(NATURAL)) }
    at_least(low) { int(low.within(NATURAL)) }

    item(collection, key) { stored_item(collection, key) | (collection & Kinds::STR).when(key.meets(Kinds::WHOLE)) }
    assigned_item(collection, key) { Kinds::NULL & stored_item(collection, key) }
    removed_item(collection, key) { stored_item(collection, key) }
    same_collection(collection) { collection & Kinds::COLLECTION }
    same_sequence(sequence) { sequence & Kinds::SEQUENCE }
    same_list(list) { list & Kinds::LIST }
    range_items(_, start, _, step) { int((start | step).within(NATURAL)) }

    first_count(first, last) { arithmetic(first & Kinds::WHOLE, last & Kinds::WHOLE, first & Kinds::INT) }
    count_step(skip) { NATURAL.when(skip.meets(Kinds::WHOLE)) | (skip & Kinds::LONG) }
    next_count(counter) { (counter & Kinds::NUMBER) | NATURAL.when(counter.meets(Kinds::INT)) }
    version(collection) { NATURAL.when(collection.meets(Kinds::COLLECTION)) }
}

#[cfg(test)]
mod tests {
    use crate::{Builtin, Kinds};

    /// A pass may narrow an operand and leave the result's type as it is, so that must stay true.
    #[test]
    fn narrower_operands_never_give_a_wider_result() {
        let single = (0..u16::BITS).map(|bit| Kinds::from_bits(1 << bit)).filter(|kinds| !kinds.is_empty());
        let single: Vec<Kinds> = single.collect();
        let pairs = || single.iter().flat_map(|&first| single.iter().map(move |&second| (first, second)));
        for declaration in Builtin::ALL.iter().map(|builtin| builtin.declaration()) {
            for index in 0..declaration.parameters.len() {
                for ((narrow, more), (other, another)) in pairs().flat_map(|pair| pairs().map(move |rest| (pair, rest)))
                {
                    let mut operands = [other | another; 4];
                    let [narrower, wider] = [narrow, narrow | more].map(|kinds| {
                        operands[index] = kinds;
                        declaration.result_on(&operands)
                    });
                    assert!(narrower.within(wider) && wider.within(declaration.result), "{}", declaration.symbol);
                }
            }
        }
    }
}
