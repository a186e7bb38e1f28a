//! Giving SimGrid's links the end points that they lack.
//!
//! Routes are walked from the shortest to the longest. A link is drawn where a route first meets it, with a
//! junction after it unless the route's end, or a link that is already drawn, says where it leads.

use rustc_hash::FxHashMap;

use super::platform::Platform;
use super::units;
use crate::formats::error::{Fault, quoted};
use crate::formats::xml::Element;
use crate::model::names::Id;
use crate::model::network::{Direction, Link, Switch};

/// Which nodes are connected: a union-find structure.
#[derive(Default)]
struct Components(FxHashMap<Id, Id>);

impl Components {
    fn of(&mut self, node: Id) -> Id {
        let path: Vec<Id> = std::iter::successors(Some(node), |node| self.0.get(node).copied()).collect();
        let root = path.last().copied().unwrap_or(node);
        self.0.extend(path.iter().filter(|&&step| step != root).map(|&step| (step, root)));
        root
    }

    /// Returns whether they were apart.
    fn join(&mut self, a: Id, b: Id) -> bool {
        let (a, b) = (self.of(a), self.of(b));
        a != b && self.0.insert(a, b).is_none()
    }
}

fn cable(element: &Element, from: Id, to: Id) -> Result<Link, Fault> {
    let shared = element.get("sharing_policy").is_none_or(|policy| policy == "SHARED");
    let direction = if shared { Direction::HalfDuplex } else { Direction::FullDuplex };
    let (bandwidth, latency) = (units::bandwidth(element, "bandwidth")?, units::time(element, "latency")?);
    Ok(Link { bandwidth, latency, direction, ..Link::new(from.into(), to.into()) })
}

#[expect(clippy::disallowed_methods, reason = "the entries are sorted")]
pub(super) fn draw(platform: &mut Platform) -> Result<(), Fault> {
    let mut routes = std::mem::take(&mut platform.routes);
    routes.sort_by_key(|route| route.children.len());
    let (mut drawn, mut components): (FxHashMap<&str, [Id; 2]>, _) = (FxHashMap::default(), Components::default());
    for route in routes {
        let location = || format!("line {}", route.line);
        let end = |gateway, own| platform.nodes.get(route.get(gateway).or(route.get(own))?).copied();
        let (Some(source), Some(target)) = (end("gw_src", "src"), end("gw_dst", "dst")) else {
            platform.tally.add("route", "left out for ending at no host, router or cluster", location);
            route.mark_as_handled();
            continue;
        };
        if source == target {
            route.mark_as_handled();
        }
        if route.get("symmetrical").is_some_and(|it| it.eq_ignore_ascii_case("no")) {
            platform.tally.add("one-way route", "drawn to go both ways", location);
        }
        let steps = route.all("link_ctn").filter(|_| source != target).map(|step| {
            let id = step.text("id")?;
            Ok((id, *platform.links.get(id).ok_or_else(|| step.fault(format!("no link is called {}", quoted(id))))?))
        });
        let steps: Vec<(&str, &Element)> = steps.collect::<Result<_, Fault>>()?;
        // What is drawn at the far end of the route says where the rest must lead.
        let (mut goal, mut steps) = (target, &steps[..]);
        while let Some((&[a, b], rest)) =
            steps.split_last().and_then(|(last, rest)| Some((drawn.get(last.0).filter(|it| it.contains(&goal))?, rest)))
        {
            (goal, steps) = (if a == goal { b } else { a }, rest);
        }
        let (mut at, mut exact) = (source, true);
        for (index, &(id, element)) in steps.iter().enumerate() {
            if let Some(&[a, b]) = drawn.get(id) {
                exact &= at == a || at == b;
                at = if at == b { a } else { b };
                continue;
            }
            let known = steps
                .get(index + 1)
                .map_or(Some(goal), |next| drawn.get(next.0).map(|ends| ends[0]))
                .filter(|&next| next != at);
            let next = known.unwrap_or_else(|| platform.switch("junction", Switch::default()));
            if element.get("sharing_policy") == Some("FATPIPE") {
                platform.tally.add("FATPIPE link", "shared by its transfers like any other", || id.into());
            }
            platform.model.links.push(cable(element, at, next)?);
            drawn.insert(id, [at, next]);
            components.join(at, next);
            at = next;
        }
        if !exact || at != goal {
            platform.tally.add("route", "not drawn link for link, so that data may take another way", location);
        }
        if let Some(&(_, element)) = steps.first().filter(|_| components.join(source, target)) {
            platform.model.links.push(cable(element, source, target)?);
        }
    }
    let mut unused: Vec<_> = platform.links.iter().filter(|(id, _)| !drawn.contains_key(*id)).collect();
    unused.sort_by_key(|(id, link)| (link.line, *id));
    for (&id, link) in unused {
        link.mark_as_handled();
        platform.tally.add("link", "left out for being on no route between two nodes", || id.into());
    }
    Ok(())
}
