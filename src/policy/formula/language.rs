//! Reading and evaluating one formula.

use exmex::{BinOp, Express, FlatEx, MakeOperators, Operator};

use super::{Facts, Role, Variable, variables};
use crate::model::names::nearest;
use crate::model::policies::PolicyKind;

const MAX_CHARACTERS: usize = 500;
const MAX_DEPTH: usize = 20;

pub(crate) const FUNCTIONS: [&str; 11] =
    ["min", "max", "abs", "sqrt", "ln", "exp", "floor", "ceil", "and", "or", "not"];

#[derive(Clone, Debug)]
struct Operators;

impl MakeOperators<f64> for Operators {
    fn make<'a>() -> Vec<Operator<'a, f64>> {
        // Claiming no operator to be commutative keeps evaluation strictly from left to right.
        let op = |prio, apply| BinOp { apply, prio, is_commutative: false };
        let binary = |name, prio, apply| Operator::make_bin(name, op(prio, apply));
        vec![
            binary("or", 1, |a, b| f64::from(a != 0.0 || b != 0.0)),
            binary("and", 2, |a, b| f64::from(a != 0.0 && b != 0.0)),
            binary("<=", 3, |a, b| f64::from(a <= b)),
            binary(">=", 3, |a, b| f64::from(a >= b)),
            binary("==", 3, |a, b| f64::from(a == b)),
            binary("!=", 3, |a, b| f64::from(a != b)),
            binary("<", 3, |a, b| f64::from(a < b)),
            binary(">", 3, |a, b| f64::from(a > b)),
            Operator::make_bin_unary("+", op(4, |a, b| a + b), |a| a),
            Operator::make_bin_unary("-", op(4, |a, b| a - b), |a| -a),
            binary("*", 5, |a, b| a * b),
            binary("/", 5, |a, b| a / b),
            binary("%", 5, |a, b| a % b),
            binary("^", 6, libm::pow),
            binary("min", 0, f64::min),
            binary("max", 0, f64::max),
            Operator::make_unary("abs", f64::abs),
            Operator::make_unary("sqrt", f64::sqrt),
            Operator::make_unary("ln", libm::log),
            Operator::make_unary("exp", libm::exp),
            Operator::make_unary("floor", f64::floor),
            Operator::make_unary("ceil", f64::ceil),
            Operator::make_unary("not", |a| f64::from(a == 0.0)),
        ]
    }
}

pub(crate) struct Formula {
    expression: FlatEx<f64, Operators>,
    /// In the order in which the expression takes its values.
    inputs: Vec<&'static Variable>,
}

impl Formula {
    /// The error is a sentence for the user.
    pub(crate) fn new(text: &str, kind: PolicyKind, role: Role) -> Result<Self, String> {
        if text.chars().count() > MAX_CHARACTERS {
            return Err(format!("The limit is {MAX_CHARACTERS} characters."));
        }
        let marked = mark_variables(text, kind, role)?;
        let expression = FlatEx::<f64, Operators>::parse(&marked)
            .map_err(|_| "An operator or a value is missing, or is in the wrong position.")?;
        let named = |name: &String| variables(kind).find(|variable| variable.name == name);
        Ok(Self { inputs: expression.var_names().iter().filter_map(named).collect(), expression })
    }

    pub(crate) fn uses(&self, name: &str) -> bool {
        self.inputs.iter().any(|variable| variable.name == name)
    }

    pub(crate) fn value(&self, facts: &Facts) -> f64 {
        let mut values = [0.0; 32];
        values.iter_mut().zip(&self.inputs).for_each(|(value, variable)| *value = variable.read(facts).unwrap_or(0.0));
        values.get(..self.inputs.len()).and_then(|values| self.expression.eval(values).ok()).unwrap_or(f64::NAN)
    }
}

/// Checks every word, bracket and the alternation of values and operators, and puts variables in the braces that
/// let their names hold a dot.
fn mark_variables(text: &str, kind: PolicyKind, role: Role) -> Result<String, String> {
    let (mut marked, mut rest, mut wants_value) = (String::new(), text.trim_start(), true);
    // For each open bracket, how many commas it has yet to hold.
    let (mut commas, mut last): (Vec<u8>, &str) = (Vec::new(), "");
    while let Some(first) = rest.chars().next() {
        let in_word = |c: char| c.is_alphanumeric() || matches!(c, '_' | '.');
        let pair = ["<=", ">=", "==", "!=", "&&", "||"].iter().any(|pair| rest.starts_with(pair));
        let length = if in_word(first) {
            rest.find(|c| !in_word(c)).unwrap_or(rest.len())
        } else {
            first.len_utf8() + usize::from(pair)
        };
        let token = match &rest[..length] {
            "&&" => "and",
            "||" => "or",
            "=" => "==",
            token => token,
        };
        if FUNCTIONS.contains(&last) && !matches!(last, "and" | "or") && token != "(" {
            return Err(format!("\"{last}\" needs brackets after it."));
        }
        let (is_value, then_value) = match token {
            "(" => {
                commas.push(u8::from(matches!(last, "min" | "max")));
                (true, true)
            }
            ")" | "," => {
                let left = commas.pop().ok_or_else(|| format!("\"{token}\" has no \"(\" before it."))?;
                if (left == 0) != (token == ")") {
                    return Err(
                        "min and max take two values, and other functions take one. Write decimals with a point."
                            .into(),
                    );
                }
                commas.extend((token == ",").then_some(0));
                (false, token == ",")
            }
            "+" | "-" => (wants_value, true),
            "*" | "/" | "%" | "^" | "<" | ">" | "<=" | ">=" | "==" | "!=" | "and" | "or" => (false, true),
            _ if FUNCTIONS.contains(&token) => (true, true),
            _ if in_word(first) => (true, false),
            _ => return Err(format!("\"{token}\" has no meaning in a formula.")),
        };
        if is_value != wants_value {
            return Err(format!(
                "{} is missing before \"{token}\".",
                if wants_value { "A value" } else { "An operator" }
            ));
        }
        if commas.len() > MAX_DEPTH {
            return Err(format!("The limit is {MAX_DEPTH} nested brackets."));
        }
        marked += &match token {
            // As a factor, a sign binds less tightly than a power: -x^2 is -(x^2).
            "-" if wants_value && !matches!(last, "^" | "/" | "%" | "-" | "+") => " (-1) * ".into(),
            _ if is_value && !then_value => value(token, kind, role)?,
            _ => format!(" {token} "),
        };
        (wants_value, last, rest) = (then_value, token, rest[length..].trim_start());
    }
    match (wants_value, commas.is_empty()) {
        (true, _) => Err(format!("A value is missing after \"{last}\".")),
        (_, false) => Err("A \")\" is missing.".into()),
        _ => Ok(marked),
    }
}

fn value(word: &str, kind: PolicyKind, role: Role) -> Result<String, String> {
    if word.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
        let number = word.parse::<f64>().ok().filter(|number| number.is_finite());
        return number.map(|number| format!(" {number} ")).ok_or_else(|| format!("\"{word}\" is not a number."));
    }
    match variables(kind).find(|variable| variable.name == word) {
        Some(variable) if role == Role::Order && variable.of_candidate => {
            Err(format!("The order is decided before any candidate is evaluated, so it cannot use \"{word}\"."))
        }
        Some(_) => Ok(format!("{{{word}}}")),
        None => {
            let guess = nearest(word, variables(kind).map(|variable| variable.name).chain(FUNCTIONS));
            Err(format!(
                "There is no variable \"{word}\".{}",
                guess.map_or(String::new(), |name| format!(" Did you mean {name}?"))
            ))
        }
    }
}
