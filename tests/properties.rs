//! The runtime against plain models, on all three engines. `SEED` chooses other values.

mod support;

use num_bigint::BigInt;
use num_integer::Integer;
use support::random::Random;
use support::{Sandbox, setting};

fn random() -> Random {
    Random(setting("SEED", 0))
}

/// Runs a program on the first line of each pair, and expects the second.
fn verify(file: &str, source: &str, rows: impl Iterator<Item = (String, String)>) {
    verify_with(&[], file, source, rows)
}

fn verify_with(flags: &[&str], file: &str, source: &str, rows: impl Iterator<Item = (String, String)>) {
    let (inputs, outputs): (Vec<String>, Vec<String>) = rows.unzip();
    let printed = Sandbox::with(file, source).given(inputs.join("\n")).flagged(flags).run_everywhere(file).output();
    assert_eq!(printed.lines().count(), outputs.len());
    for ((input, expected), found) in inputs.iter().zip(&outputs).zip(printed.lines()) {
        assert_eq!(found, expected, "for {input}");
    }
}

/// A Sym program that runs `body` on the words `w` of each line.
fn for_each_line(setup: &str, body: &str) -> String {
    format!("{setup}\n../ line : lines(read_all())\nw = split(line)\n!/\n{body}\n\\!/\n<< \"error\"\n\\!\n\\..\n")
}

fn shown<T: ToString>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

#[test]
fn a_dict_is_a_list_of_pairs() {
    for key in [
        "int(w[1])",
        "w[1]",
        "int(w[1]) * 4294967296",
        "[int(w[1]), 0.5]",
        // The first are all packed into a word, and of the others only some fit.
        "[int(w[1]) / 9, -int(w[1]) % 9]",
        "[int(w[1]) % 2, int(w[1]) << 25]",
        "[1, -int(w[1]) << 14, int(w[1]) % 3]",
        "long(w[1]) << 64",
        "[int(w[1]), float(w[1]), long(w[1])][int(w[2]) % 3]",
    ] {
        let body = format!(
            "k = {key}\n?/ w[0] == \"set\"; d[k] = int(w[2]); \\*; remove(d, k); \\?\n<< get(d, k, -1), values(d)"
        );
        let (mut random, mut model) = (random(), Vec::<(usize, usize)>::new());
        let rows = (0..3000).map(|step| {
            let (key, sets) = (random.below(90), random.below(10) < [9, 1, 5][step / 250 % 3]);
            let position = model.iter().position(|pair| pair.0 == key);
            match (sets, position) {
                (true, Some(at)) => model[at].1 = step,
                (true, None) => model.push((key, step)),
                (false, Some(at)) => _ = model.remove(at),
                (false, None) => return (format!("remove {key} {step}"), "error".into()),
            }
            let (verb, found) = if sets { ("set", step as i64) } else { ("remove", -1) };
            (format!("{verb} {key} {step}"), format!("{found} [{}]", shown(model.iter().map(|pair| pair.1), ", ")))
        });
        verify("dict.sym", &for_each_line("d = {}", &body), rows);
    }
}

#[test]
fn a_list_is_a_vector() {
    type Show = fn(i64) -> String;
    let storages: [(&str, Show); 4] = [
        ("n", |n| n.to_string()),
        ("n > 0", |n| (n > 0).to_string()),
        ("\"s\" + w[1]", |n| format!("s{n}")),
        ("[n, NULL][n % 2]", |n| if n % 2 == 0 { n.to_string() } else { "NULL".into() }),
    ];
    for (item, show) in storages {
        let actions = [
            "push(xs, v)",
            "push(xs, v)",
            "pop(xs)",
            "insert(xs, abs(n), v)",
            "remove(xs, n)",
            "xs[n] = v",
            "reverse(xs)",
            "xs = slice(xs + xs, n, 20)",
        ];
        let arms = shown(
            actions.iter().enumerate().map(|(code, action)| format!("?/ w[0] == \"{code}\"; {action}; \\?")),
            "\n",
        );
        let (mut random, mut model) = (random(), Vec::new());
        let rows = (0..3000).map(|_| {
            let (code, n, len) = (random.below(actions.len()), random.below(41) as i64 - 20, model.len() as i64);
            let (start, size) = (if n < 0 { n + len } else { n }, n.unsigned_abs() as usize);
            let at = (0..len).contains(&start).then_some(start as usize);
            let done = match code {
                0 | 1 => Some(()).inspect(|()| model.push(n)),
                2 => model.pop().map(drop),
                3 => (size <= model.len()).then(|| model.insert(size, n)),
                4 => at.map(|at| _ = model.remove(at)),
                5 => at.map(|at| model[at] = n),
                6 => Some(()).inspect(|()| model.reverse()),
                _ => Some(()).inspect(|()| {
                    model = model
                        .repeat(2)
                        .into_iter()
                        .take(20)
                        .skip(if n < 0 { (n + 2 * len).max(0) } else { n } as usize)
                        .collect()
                }),
            };
            (
                format!("{code} {n}"),
                done.map_or("error".into(), |()| format!("[{}]", shown(model.iter().map(|&n| show(n)), ", "))),
            )
        });
        verify("list.sym", &for_each_line("xs = []", &format!("n = int(w[1]); v = {item}\n{arms}\n<< xs")), rows);
    }
}

/// Slices share the bytes of a long string, and one that is indexed often gets an index.
#[test]
fn a_string_is_a_vector_of_characters() {
    for alphabet in ["ab", "aé", "aé語", "aé語🦀"].map(|letters| Vec::from_iter(letters.chars())) {
        let (mut random, mut model) = (random(), Vec::<char>::new());
        let rows = (0..2000).map(|_| {
            let word = String::from_iter((0..=random.below(60)).map(|_| random.pick(&alphabet)));
            let (code, cut) = (random.below(8), random.below(model.len() / 4 + 1));
            match code {
                0 => model.extend(word.chars()),
                1 => _ = model.splice(..0, word.chars()),
                2 => _ = model.drain(..cut),
                3 => model.truncate(model.len() - cut),
                _ => {}
            }
            let (at, len) = (random.below(model.len() + 1), model.len());
            let part = String::from_iter(&model[at..len.min(at + 5)]);
            let expected = model.get(at).map(|letter| format!("{len} {letter} {} {part}", model[len - 1 - at]));
            (format!("{code} {word} {cut} {at}"), expected.unwrap_or("error".into()))
        });
        let body = r#"cut = int(w[2]); at = int(w[3])
            ?/ w[0] == "0"; s += w[1]; \?/ w[0] == "1"; s = w[1] + s; \?
            ?/ w[0] == "2"; s = slice(s, cut); \?/ w[0] == "3"; s = slice(s, 0, len(s) - cut); \?
            << len(s), s[at], s[-1 - at], slice(s, at, at + 5)"#;
        verify("string.sym", &for_each_line("s = \"\"", body), rows);
    }
}

/// The results of `/`, `%`, `mod` and `rem`, from truncating division alone.
fn divisions(a: &BigInt, b: &BigInt) -> Option<[BigInt; 4]> {
    let (quotient, rest) = (*b != BigInt::ZERO).then(|| a.div_rem(b))?;
    let rounds_down = BigInt::from(rest != BigInt::ZERO && rest.sign() != b.sign());
    let euclid = if rest < BigInt::ZERO { &rest + b.max(&-b) } else { rest.clone() };
    Some([quotient - &rounds_down, &rest + rounds_down * b, euclid, rest])
}

fn as_ints(results: Option<[BigInt; 4]>) -> String {
    results.filter(|all| i64::try_from(&all[0]).is_ok()).map_or("error".into(), |all| shown(all, " "))
}

#[test]
fn ints_divide_as_defined() {
    let mut random = random();
    let rows = (0..5000).map(|_| [random.int(), random.int()]).chain([[i64::MIN, -1], [i64::MIN, i64::MIN]]);
    let rows = rows.map(|[a, b]| (format!("{a} {b}"), as_ints(divisions(&a.into(), &b.into()))));
    verify("divide.sym", &for_each_line("", "a = int(w[0]); b = int(w[1]); << a / b, a % b, a mod b, a rem b"), rows);
}

/// The compiler turns these into multiplications and shifts.
#[test]
fn ints_divide_by_constants_as_defined() {
    let mut random = random();
    let divisors: Vec<i64> = (0..60).map(|_| random.int()).chain([1, -1, 2, 3, -7, i64::MAX, i64::MIN]).collect();
    let arm = |(index, b)| format!("?/ int(w[1]) == {index}; << a / ({b}), a % ({b}), a mod ({b}), a rem ({b}); \\?");
    let arms = shown(divisors.iter().enumerate().map(arm), "\n");
    for (dividend, mask) in
        [("int(w[0])", -1), ("int(w[0]) & 9223372036854775807", i64::MAX), ("int(w[0]) & 4294967295", u32::MAX.into())]
    {
        let rows = (0..5000).map(|_| (random.int(), random.below(divisors.len())));
        let rows = rows.map(|(a, index)| {
            (format!("{a} {index}"), as_ints(divisions(&(a & mask).into(), &divisors[index].into())))
        });
        verify("constants.sym", &for_each_line("", &format!("a = {dividend}\n{arms}")), rows);
    }
}

/// The compiler tests the other factor's range, and turns some of these into sums.
#[test]
fn ints_multiply_by_constants_or_overflow() {
    let factors: [i64; 9] = [-3, 2, 3, 4, 5, 7, 9, 1 << 40, i64::MAX];
    let arms = shown(factors.map(|b| format!("?/ int(w[1]) == {b}; << a * ({b}); \\?")), "\n");
    for (operand, mask) in [("int(w[0])", -1), ("int(w[0]) & 65535", 65535)] {
        let mut random = random();
        let edges = factors.into_iter().flat_map(|b| {
            [i64::MIN / b, i64::MAX / b].into_iter().flat_map(move |edge| [-1, 0, 1].map(|step| (edge + step, b)))
        });
        let rows = (0..2000).map(|_| (random.int(), *random.pick(&factors))).chain(edges).map(|(a, b)| {
            (format!("{a} {b}"), (a & mask).checked_mul(b).map_or("error".into(), |product| product.to_string()))
        });
        verify("multiply.sym", &for_each_line("", &format!("a = {operand}\n{arms}")), rows);
    }
}

/// Small Longs have arithmetic of their own, so the sizes cluster around 64 and 128 bits.
#[test]
fn longs_are_big_integers() {
    let mut random = random();
    let mut long = || (BigInt::from(random.int()) << *random.pick(&[0, 0, 1, 63, 64, 65, 200])) + random.below(3) - 1;
    let rows = (0..4000).map(|_| [long(), long()]).map(|[a, b]: [BigInt; 2]| {
        let plain = [&a + &b, &a - &b, &a * &b, &a & &b, &a | &b, &a ^ &b, -&a, &a << 65, &a >> 65, a.pow(3)];
        let expected = divisions(&a, &b).map(|all| format!("{} {} {}", shown(plain, " "), shown(all, " "), a < b));
        (format!("{a} {b}"), expected.unwrap_or("error".into()))
    });
    let body = "a = long(w[0]); b = long(w[1])\n<< a + b, a - b, a * b, a & b, a | b, a xor b, -a, a << 65, a >> 65, a ** 3, a / b, a % b, a mod b, a rem b, a < b";
    verify("long.sym", &for_each_line("", body), rows);
}

/// Operands that are known to be Ints get other code than those that may be Longs.
#[test]
fn unbounded_results_are_exact_and_ints_where_they_fit() {
    let results = "[a + b, a - b, a * b, a & b, a | b, a xor b, -a, ~a, abs(a), a << n, a >> n, a ** 2, a ** (n % 5), \
                   gcd(a, b), sum([a, b, a]), a / b, a % b, a mod b, a rem b]";
    for (declared, shifts) in [("Int", &[0][..]), ("Void", &[0, 0, 1, 64])] {
        let mut random = random();
        let mut number = || BigInt::from(random.int()) << *random.pick(shifts);
        let edges = [-1, 1, i64::MIN, i64::MAX].map(|b| [i64::MIN, b].map(BigInt::from));
        let rows = (0..3000).map(|_| [number(), number()]).chain(edges).zip((0..70u32).cycle()).map(|([a, b], n)| {
            let by_signs = [&a + &b, &a - &b, &a * &b, &a & &b, &a | &b, &a ^ &b, -&a, !&a, a.clone().max(-&a)];
            let others = [&a << n, &a >> n, a.pow(2), a.pow(n % 5), a.gcd(&b), &a + &b + &a];
            let typed =
                |result: BigInt| format!("{result}{}", if i64::try_from(&result).is_ok() { "Int" } else { "Long" });
            let expected =
                divisions(&a, &b).map(|all| shown(by_signs.into_iter().chain(others).chain(all).map(typed), " "));
            (format!("{a} {b} {n}"), expected.unwrap_or("error".into()))
        });
        let body = format!(
            "{declared} a = int(w[0]); {declared} b = int(w[1]); Int n = int(w[2])\n\
             << {results}.map($(x) str(x) + type(x)).join(\" \")"
        );
        verify_with(&["--unbounded"], "unbounded.sym", &for_each_line("", &body), rows);
    }
}

fn floats() -> impl Iterator<Item = f64> {
    let mut random = random();
    let make = move |index: usize| match index % 3 {
        0 => f64::from_bits(random.bits()),
        1 => random.int() as f64 / 10f64.powi(random.below(20) as i32),
        _ => random.int() as f64 / (1 << random.below(12)) as f64,
    };
    (0..6000).map(make).chain([0.0, -0.0, 5e-324, f64::MAX, 1e16, 1e-4]).filter(|number| number.is_finite())
}

#[test]
fn floats_print_with_the_fewest_digits_that_read_back() {
    let rows = floats().map(|number| {
        let scientific = format!("{number:e}");
        let (digits, exponent) = scientific.split_once('e').unwrap();
        let text = match exponent.parse::<i32>().unwrap() {
            -4..16 => format!("{number:?}"),
            exponent => format!("{digits}{}e{exponent:+03}", if digits.contains('.') { "" } else { ".0" }),
        };
        (format!("{number:.20e}"), format!("{text} true {number:.0} {number:.2} {number:.11} {number:.19}"))
    });
    let body = "x = float(w[0]); << x, float(str(x)) == x, format(\"{:.0} {:.2} {:.11} {:.19}\", x, x, x, x)";
    verify("float.sym", &for_each_line("", body), rows);
}

#[test]
fn remainders_of_floats_are_exact() {
    let divisors = floats().skip(3).filter(|&divisor| divisor != 0.0);
    let rows = floats().zip(divisors).chain(floats().map(|number| (number, 360.0)));
    let rows = rows.map(|(a, b)| {
        let rest = a % b;
        let floored = if rest != 0.0 && (rest < 0.0) != (b < 0.0) { rest + b } else { rest };
        (format!("{a:e} {b:e} {floored:e}"), "true".into())
    });
    verify("remainder.sym", &for_each_line("", "<< float(w[0]) % float(w[1]) == float(w[2])"), rows);
}

/// A long text is read in halves.
#[test]
fn longs_read_back_from_their_digits() {
    let mut random = random();
    let rows = (0..40).map(|_| {
        let digits = shown((0..=random.below(30_000)).map(|_| random.below(15).saturating_sub(5)), "");
        let number: BigInt = digits.parse().unwrap();
        (digits, number.to_string())
    });
    verify("digits.sym", &for_each_line("", "<< long(w[0])"), rows);
}

#[test]
fn hexadecimal_floats_read_back() {
    let source = "require \"ifj21\" function main() local x : number = readn() while x ~= nil do write(x, \"\\n\") x = readn() end end main()";
    let rows = floats().filter(|number| number.is_normal()).map(|number| {
        let (sign, bits) = (if number < 0.0 { "-" } else { "" }, number.abs().to_bits());
        let (significand, exponent) = (bits & ((1 << 52) - 1) | 1 << 52, (bits >> 52) as i64 - 1023);
        let fraction = format!(".{}", &format!("{significand:x}")[1..]);
        let expected = format!("{sign}0x1{}p{exponent:+}", fraction.trim_end_matches('0').trim_end_matches('.'));
        (format!("{sign}0x{significand:X}p{}", exponent - 52), expected)
    });
    verify("hex.tl", source, rows);
}
