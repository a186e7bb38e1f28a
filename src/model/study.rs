//! A comparison, as it is saved with the model.

use serde::{Deserialize, Serialize};

use super::form::{Describe, Form};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Study {}

impl Describe for Study {
    fn describe(&mut self, _form: &mut dyn Form) {}
}
