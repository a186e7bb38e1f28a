//! The drawing of an iSPD model.

use super::import::{Import, position};
use super::loads;
use crate::formats::error::Fault;
use crate::formats::found::Imported;
use crate::formats::xml::Element;
use crate::model::network::NetworkModel;
use crate::model::nodes::HostPrices;
use crate::model::quantity::Fraction;

pub(crate) fn read(root: &Element) -> Result<Imported, Fault> {
    let cloud = matches!(root.get("version"), Some("2.2" | "2.3")) || root.child("virtualMac").is_some();
    let mut import = Import { cloud, ..Import::default() };
    import.model.network = NetworkModel::StoreAndForward;
    for owner in root.all("owner") {
        let limit = owner.number("powerlimit", 100.0)?;
        let user = import.user(owner.text("id")?).id();
        if let Some(user) = import.model.users.last_mut().filter(|last| Some(last.id) == user && limit != 100.0) {
            user.power_limit = Some(Fraction(limit / 100.0));
        }
    }
    let mut slaves = Vec::new();
    for element in &root.children {
        match (&*element.name, element.child("master")) {
            ("machine", Some(master)) => {
                // A master runs no tasks, so its hardware changes nothing.
                element.mark_as_handled();
                slaves.push((import.model.vmms.len(), master));
                let id = import.master(element, master, position(element, 0.0)?)?;
                import.icon(element, id, Some(id))?;
            }
            ("machine", None) => {
                let id = import.host(element, "", 1, position(element, 0.0)?)?;
                import.icon(element, id, Some(id))?;
            }
            ("cluster", _) => import.cluster(element)?,
            ("internet", _) => import.internet(element)?,
            _ => {}
        }
    }
    slaves.into_iter().try_for_each(|(vmm, master)| import.assign_slaves(vmm, master))?;
    import.links(root)?;
    root.all("virtualMac").try_for_each(|vm| import.vm(vm))?;
    root.all("load").try_for_each(|load| loads::read(&mut import, load))?;
    if import.model.hosts.iter().any(|host| host.price != HostPrices::default()) {
        import.warnings.push(
            "Prices are read as per hour. iSPD charges them per minute, so its costs are 60 times as high.".into(),
        );
    }
    import.model.bind();
    import.separate_icons();
    Ok((import.model, import.warnings))
}
