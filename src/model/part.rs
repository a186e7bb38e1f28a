//! What all parts of a model have in common.

use super::form::Describe;
use super::kind::Kind;
use super::quantity::Point;
use super::reference::Id;

/// Anything in a model that has an identity.
pub(crate) trait Part: Describe {
    fn id(&self) -> Id;
    fn set_id(&mut self, id: Id);
    fn kind(&self) -> Kind;
    /// Links, notes and the broker have none.
    fn name(&self) -> Option<&str>;
    fn name_mut(&mut self) -> Option<&mut String>;
    /// The position of an icon, if it has been given one.
    fn at(&self) -> Option<Point>;
    fn at_mut(&mut self) -> Option<&mut Option<Point>>;
    /// Whether a cluster or a datacenter is folded; none leaves it to the layout.
    fn folded(&self) -> Option<bool> {
        None
    }
    fn folded_mut(&mut self) -> Option<&mut Option<bool>> {
        None
    }
    /// How many hosts or VMs the part stands for; 1 for other kinds.
    fn count(&self) -> u64;
    fn cloned(&self) -> Box<dyn Part>;
}
