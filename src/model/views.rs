//! How the drawing, the charts and the tables are arranged in the window, and the views that a model saves.

use serde::{Deserialize, Serialize};

use super::defaults::is_default;
use super::form::{Describe, Form, Lines, field};
use super::quantity::{Point, Seconds};

/// A layout keeps no more panes than this, and no more groups of tabs.
const MAX_PANES: usize = 32;
const MAX_GROUPS: usize = 8;
/// The percentage of the space that a new group of tabs takes from the drawing.
const NEW_SHARE: u32 = 42;

/// A division of the space into the drawing and groups of tabs. A pane is named by the key of its chart or table.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) enum Arrangement {
    Drawing,
    Tabs {
        panes: Vec<String>,
        /// The index of the pane in front.
        #[serde(default, skip_serializing_if = "is_default")]
        open: usize,
    },
    /// From the top down, each with its share of the height.
    Rows(Vec<(u32, Arrangement)>),
    /// From left to right, each with its share of the width.
    Columns(Vec<(u32, Arrangement)>),
}

/// Where a pane is docked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    Under,
    Beside,
    /// As a further tab in the group of this pane.
    With(String),
    /// In a group of its own, to the right of this pane's group.
    RightOf(String),
}

/// What a layout has held so far, while it is normalised.
#[derive(Default)]
struct Seen {
    drawing: bool,
    panes: Vec<String>,
    groups: usize,
}

impl Arrangement {
    pub(crate) fn tabs<'a>(panes: impl IntoIterator<Item = &'a str>) -> Self {
        Self::Tabs { panes: panes.into_iter().map(Into::into).collect(), open: 0 }
    }

    /// The drawing over `panes`.
    pub(crate) fn over(panes: Self) -> Self {
        Self::Rows(vec![(100 - NEW_SHARE, Self::Drawing), (NEW_SHARE, panes)])
    }

    fn children(&self) -> &[(u32, Self)] {
        if let Self::Rows(children) | Self::Columns(children) = self { children } else { &[] }
    }

    fn children_mut(&mut self) -> &mut [(u32, Self)] {
        if let Self::Rows(children) | Self::Columns(children) = self { children } else { &mut [] }
    }

    /// In reading order.
    pub(crate) fn panes(&self) -> Vec<&str> {
        match self {
            Self::Tabs { panes, .. } => panes.iter().map(String::as_str).collect(),
            _ => self.children().iter().flat_map(|(_, child)| child.panes()).collect(),
        }
    }

    /// Another pane of this pane's group.
    pub(crate) fn neighbour(&self, key: &str) -> Option<&str> {
        match self {
            Self::Tabs { panes, .. } if panes.iter().any(|pane| pane == key) => {
                panes.iter().map(String::as_str).find(|&pane| pane != key)
            }
            _ => self.children().iter().find_map(|(_, child)| child.neighbour(key)),
        }
    }

    fn has_drawing(&self) -> bool {
        *self == Self::Drawing || self.children().iter().any(|(_, child)| child.has_drawing())
    }

    /// The first group of tabs that has a pane which `wanted` accepts.
    fn group_mut(&mut self, wanted: &dyn Fn(&str) -> bool) -> Option<&mut Self> {
        match self {
            Self::Tabs { panes, .. } => panes.iter().any(|pane| wanted(pane)).then_some(self),
            _ => self.children_mut().iter_mut().find_map(|(_, child)| child.group_mut(wanted)),
        }
    }

    /// What follows the drawing in its column, or else in its row.
    fn after_drawing(&mut self, under: bool) -> Option<&mut Self> {
        let along = matches!(self, Self::Rows(_)) == under;
        let children = self.children_mut();
        let index = children.iter().position(|(_, child)| child.has_drawing())?;
        if along && index + 1 < children.len() {
            Some(&mut children[index + 1].1)
        } else {
            children[index].1.after_drawing(under)
        }
    }

    /// Brings a pane to the front of its group. Returns whether it is docked.
    pub(crate) fn bring_forward(&mut self, key: &str) -> bool {
        let Some(Self::Tabs { panes, open }) = self.group_mut(&|pane| pane == key) else { return false };
        *open = panes.iter().position(|pane| pane == key).unwrap_or(0);
        true
    }

    /// Docks a pane in front, or moves it there. Returns false, and changes nothing, if the layout is full.
    pub(crate) fn dock(&mut self, key: &str, place: &Place) -> bool {
        let (mut next, own) = (self.clone(), Self::tabs([key]));
        next.close(key);
        let group = match place {
            Place::Under | Place::Beside => {
                next.after_drawing(*place == Place::Under).and_then(|it| it.group_mut(&|_| true))
            }
            Place::With(other) | Place::RightOf(other) => next.group_mut(&|pane| pane == other),
        };
        match (group, place) {
            (Some(group), Place::RightOf(_)) => *group = Self::Columns(vec![(50, group.clone()), (50, own)]),
            (Some(Self::Tabs { panes, open }), _) => {
                *open = panes.len();
                panes.push(key.into());
            }
            (_, Place::Beside) => next = Self::Columns(vec![(100 - NEW_SHARE, next), (NEW_SHARE, own)]),
            _ => next = Self::Rows(vec![(100 - NEW_SHARE, next), (NEW_SHARE, own)]),
        }
        let wanted = next.panes().len();
        let next = next.normalised();
        let fits = next.panes().len() == wanted;
        if fits {
            *self = next;
        }
        fits
    }

    pub(crate) fn close(&mut self, key: &str) {
        if let Some(Self::Tabs { panes, open }) = self.group_mut(&|pane| pane == key) {
            *open -= usize::from(panes.iter().take(*open).any(|pane| pane == key));
            panes.retain(|pane| pane != key);
        }
        *self = self.clone().normalised();
    }

    /// The layout with one drawing, each pane once, nothing empty, and shares that add up to about 100.
    pub(crate) fn normalised(self) -> Self {
        let mut seen = Seen::default();
        match self.pruned(&mut seen) {
            Some(layout) if seen.drawing => layout,
            Some(panes) => Self::over(panes).normalised(),
            None => Self::Drawing,
        }
    }

    fn pruned(self, seen: &mut Seen) -> Option<Self> {
        let rows = matches!(self, Self::Rows(_));
        let children = match self {
            Self::Drawing => return (!std::mem::replace(&mut seen.drawing, true)).then_some(self),
            Self::Tabs { panes, open } => {
                let (front, first) = (panes.get(open).or(panes.last()).cloned(), seen.panes.len());
                for pane in panes.into_iter().filter(|_| seen.groups < MAX_GROUPS) {
                    if seen.panes.len() < MAX_PANES && !seen.panes.contains(&pane) {
                        seen.panes.push(pane);
                    }
                }
                let panes = seen.panes[first..].to_vec();
                let open = panes.iter().position(|pane| Some(pane) == front.as_ref()).unwrap_or(0);
                seen.groups += usize::from(!panes.is_empty());
                return (!panes.is_empty()).then_some(Self::Tabs { panes, open });
            }
            Self::Rows(children) | Self::Columns(children) => children,
        };
        let mut kept: Vec<(f64, Self)> = Vec::new();
        for (share, child) in children {
            let share = f64::from(share.max(1));
            match (child.pruned(seen), rows) {
                (Some(Self::Rows(inner)), true) | (Some(Self::Columns(inner)), false) => {
                    kept.extend(inner.into_iter().map(|(part, child)| (share * f64::from(part) / 100.0, child)))
                }
                (child, _) => kept.extend(child.map(|child| (share, child))),
            }
        }
        if kept.len() < 2 {
            return kept.pop().map(|(_, only)| only);
        }
        let total: f64 = kept.iter().map(|(share, _)| share).sum();
        // Rounded shares are left alone, so that normalising twice changes nothing.
        let scale = if (total - 100.0).abs() <= kept.len() as f64 { 1.0 } else { 100.0 / total };
        let kept = kept.into_iter().map(|(share, child)| (((share * scale).round() as u32).max(1), child)).collect();
        Some(if rows { Self::Rows(kept) } else { Self::Columns(kept) })
    }
}

/// One step of a presentation. It changes no result.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct SavedView {
    pub name: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub caption: String,
    /// The time cursor; none shows the whole run.
    #[serde(default, skip_serializing_if = "is_default")]
    pub time: Option<Seconds>,
    /// Two opposite corners of the part of the drawing in view; none fits the drawing.
    #[serde(default, skip_serializing_if = "is_default")]
    pub area: Option<(Point, Point)>,
    pub layout: Arrangement,
}

impl Describe for SavedView {
    fn describe(&mut self, form: &mut dyn Form) {
        form.text(field("name", "Title", "Shown at the top while presenting."), &mut self.name, Lines::Long);
        form.text(field("caption", "Caption", "What the audience should notice."), &mut self.caption, Lines::Many);
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::model::Model;

    fn layout(text: &str) -> Arrangement {
        ron::from_str(text).unwrap()
    }

    #[test]
    fn panes_dock_under_and_beside_the_drawing_and_leave_no_gap() {
        let mut it = Arrangement::Drawing;
        for (key, place) in [("a", Place::Under), ("b", Place::Beside), ("c", Place::Under)] {
            assert!(it.dock(key, &place));
        }
        let under = r#"Rows([(58, Drawing), (42, Tabs(panes: ["a", "c"], open: 1))])"#;
        assert_eq!(it, layout(&format!(r#"Columns([(58, {under}), (42, Tabs(panes: ["b"]))])"#)));
        it.dock("b", &Place::RightOf("a".into()));
        it.close("a");
        let both = r#"Columns([(50, Tabs(panes: ["c"])), (50, Tabs(panes: ["b"]))])"#;
        assert_eq!(it, layout(&format!("Rows([(58, Drawing), (42, {both})])")));
        ["b", "c"].into_iter().for_each(|key| it.close(key));
        assert_eq!(it, Arrangement::Drawing);
    }

    #[test]
    fn a_layout_from_a_file_gets_one_drawing_and_each_pane_once() {
        let odd =
            r#"Columns([(0, Tabs(panes: ["a", "a"], open: 9)), (4294967295, Rows([])), (3, Tabs(panes: ["a", "b"]))])"#;
        let both = r#"Columns([(25, Tabs(panes: ["a"])), (75, Tabs(panes: ["b"]))])"#;
        assert_eq!(layout(odd).normalised(), layout(&format!("Rows([(58, Drawing), (42, {both})])")));
        assert_eq!(layout("Rows([(1, Drawing), (1, Drawing)])").normalised(), Arrangement::Drawing);
    }

    #[test]
    fn any_sequence_of_moves_keeps_the_other_panes_and_can_be_saved() {
        let (mut random, mut it) = (rand_pcg::Pcg64::seed_from_u64(1), Arrangement::Drawing);
        for _ in 0..2000 {
            let [key, other] = [(); 2].map(|()| random.random_range(0..40).to_string());
            let places = [Place::Under, Place::Beside, Place::With(other.clone()), Place::RightOf(other)];
            let mut expected: Vec<String> = it.panes().into_iter().map(Into::into).collect();
            match places.get(random.random_range(0..5)) {
                Some(place) => expected.extend(it.dock(&key, place).then_some(key)),
                None => {
                    it.close(&key);
                    expected.retain(|pane| *pane != key);
                }
            }
            let mut panes = it.panes();
            panes.sort_unstable();
            expected.sort_unstable();
            expected.dedup();
            assert!(panes == expected && it.has_drawing() && it.clone().normalised() == it, "{it:?}");
        }
        // Every group is nested in the one before it.
        let deepest = (0..20).fold(Arrangement::Drawing, |inner, level| {
            let children = vec![(50, inner), (50, Arrangement::tabs([level.to_string().as_str()]))];
            if level % 2 == 0 { Arrangement::Rows(children) } else { Arrangement::Columns(children) }
        });
        let view = SavedView {
            name: "deep".into(),
            caption: String::new(),
            time: None,
            area: None,
            layout: deepest.normalised(),
        };
        let model = Model { layout: Some(it), views: vec![view], ..Model::default() };
        assert_eq!(Model::from_ron(&model.to_ron()).unwrap(), model);
    }
}
