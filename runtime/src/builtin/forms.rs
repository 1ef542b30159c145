//! The [`Form`]s that rows of the table name.

use super::Form;
use crate::Kinds;

pub const INTS: Form = [Kinds::INT; 2];
pub const FLOATS: Form = [Kinds::FLOAT; 2];
pub const BOOLS: Form = [Kinds::BOOL; 2];
pub const STRINGS: Form = [Kinds::STR; 2];
pub const INT_FLOAT: Form = [Kinds::INT, Kinds::FLOAT];
pub const FLOAT_INT: Form = [Kinds::FLOAT, Kinds::INT];
pub const LIST_AT: Form = [Kinds::LIST, Kinds::INT];
pub const STR_AT: Form = [Kinds::STR, Kinds::INT];

pub const INT: Form = [Kinds::INT, Kinds::ANY];
pub const FLOAT: Form = [Kinds::FLOAT, Kinds::ANY];
pub const BOOL: Form = [Kinds::BOOL, Kinds::ANY];
pub const STR: Form = [Kinds::STR, Kinds::ANY];
pub const LIST: Form = [Kinds::LIST, Kinds::ANY];
pub const DICT: Form = [Kinds::DICT, Kinds::ANY];

pub const ONE_NUMBER: &[Form] = &[INT, FLOAT];
pub const TWO_NUMBERS: &[Form] = &[INTS, FLOATS, INT_FLOAT, FLOAT_INT];
pub const COLLECTIONS: &[Form] = &[LIST, STR, DICT];
pub const ADDENDS: &[Form] = &[INTS, FLOATS, INT_FLOAT, FLOAT_INT, STRINGS];
pub const POWERS: &[Form] = &[INTS, FLOAT_INT, FLOATS];
pub const CONVERTIBLE: &[Form] = &[INT, BOOL, FLOAT, STR];
