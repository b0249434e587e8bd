//! Saving and deleting connections, so that a secret only ever goes to the address that it was given for.

use inlay_workspace::{Connection, Workspace};
use url::{Host, Url};

use crate::{Error, Result, SecretKind};

/// A secret is dropped from the keychain when its address changes. Blocks.
pub fn save_connection(workspace: &Workspace, connection: &Connection) -> Result<Connection> {
    let wanted = checked(connection)?;
    let (before, others): (Vec<_>, Vec<_>) =
        workspace.connections()?.into_iter().partition(|known| known.id == wanted.id);
    let variable = SecretKind::ClientSecret.variable(&wanted);
    if let Some(Connection { name, .. }) =
        others.iter().find(|other| SecretKind::ClientSecret.variable(other) == variable)
    {
        return Err(Error::Invalid(format!(
            "There is already a connection named \"{name}\", and both would take their secret from {variable}. Choose another name."
        )));
    }

    let saved = workspace.save_connection(&wanted)?;
    if let Some(before) = before.first() {
        let has_moved = |kind: &SecretKind| kind.destination(before) != kind.destination(&saved);
        SecretKind::ALL.into_iter().filter(has_moved).try_for_each(|kind| kind.forget(before))?;
    }
    Ok(saved)
}

/// Its secrets go from the keychain too. Blocks.
pub fn delete_connection(workspace: &Workspace, id_or_name: &str) -> Result<Connection> {
    let connection = workspace.find_connection(id_or_name)?;
    SecretKind::ALL.into_iter().try_for_each(|kind| kind.forget(&connection))?;
    workspace.delete_connection(&connection.id)?;
    Ok(connection)
}

/// The connection with each address as a bare origin. An address without a scheme is taken as HTTPS.
pub fn checked(connection: &Connection) -> Result<Connection> {
    let instance_url = connection.instance_url.trim();
    Ok(Connection {
        api_url: origin("API", &connection.api_url)?,
        embed_url: origin("embed", &connection.embed_url)?,
        instance_url: if instance_url.is_empty() { String::new() } else { origin("instance", instance_url)? },
        client_id: connection.client_id.trim().to_owned(),
        ..connection.clone()
    })
}

fn origin(role: &str, address: &str) -> Result<String> {
    let refuse = |problem: &str| Error::Invalid(format!("The {role} address {problem}."));
    let address = address.trim();
    let url =
        Url::parse(&if address.contains("://") { address.to_owned() } else { format!("https://{address}") })
            .map_err(|_| refuse("must be a host name, such as api.domo.com"))?;
    let is_loopback = match url.host() {
        Some(Host::Domain(name)) => name == "localhost",
        Some(Host::Ipv4(address)) => address.is_loopback(),
        Some(Host::Ipv6(address)) => address.is_loopback(),
        None => false,
    };
    if url.scheme() != "https" && !(url.scheme() == "http" && is_loopback) {
        return Err(refuse("must use https, unless it is on this machine"));
    }
    if url.path() != "/" || url.query().is_some() || url.authority().contains('@') {
        return Err(refuse("must be a host alone, without a path or a user"));
    }
    Ok(url.origin().ascii_serialization())
}
