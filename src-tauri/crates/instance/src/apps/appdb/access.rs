//! Who may do what to a collection, and which of its documents they see.

use inlay_workspace::{
    Collection, CollectionGrant, DocumentAction, DocumentFilter, FilterAudienceKind, User,
};
use serde_json::{Value, json};

use super::decoded;
use super::mongo::Condition;
use crate::apps::session::Visitor;
use crate::server::request::id_in;
use crate::{ApiError, Result};

/// An app has the first five for any user, unless it is given others.
pub const PERMISSIONS: [&str; 9] = [
    "read",
    "read_content",
    "create_content",
    "update_content",
    "delete_content",
    "write",
    "share",
    "delete",
    "admin",
];
const USUAL_PERMISSIONS: usize = 5;

/// An embed's viewers act as its token's user, but must not lift the rules that bind them.
pub fn require(visitor: &Visitor, collection: &Collection, permission: &str) -> Result<()> {
    let (user, definition) = (&visitor.principal.user, &collection.definition);
    let is_usual = PERMISSIONS[..USUAL_PERMISSIONS].contains(&permission);
    let allows = |held: &Vec<String>| {
        held.iter().any(|held| held.eq_ignore_ascii_case(permission) || held.eq_ignore_ascii_case("admin"))
    };
    let is_users = |grant: &&CollectionGrant| match (grant.entity_type.as_str(), grant.entity_id.parse()) {
        ("USER", Ok(id)) => user.id == id,
        ("GROUP", Ok(id)) => user.group_ids().contains(&id),
        _ => false,
    };
    let of_app = definition
        .grants
        .iter()
        .find(|grant| grant.entity_type == "RYUU_APP")
        .map(|grant| &grant.permissions);

    let is_permitted = visitor.principal.is_admin()
        || collection.owner == user.id
        || definition.grants.iter().filter(is_users).any(|grant| allows(&grant.permissions))
        || of_app.or(definition.default_permissions.as_ref()).map_or(is_usual, allows);
    if is_permitted && (is_usual || !visitor.session.grant.context.is_embed()) {
        return Ok(());
    }
    Err(ApiError::forbidden(format!(
        "This needs the permission {permission} on the collection \"{}\".",
        collection.name
    )))
}

/// The documents that a user may act on: those that meet any rule that applies, or all when none does.
pub fn visible(collection: &Collection, user: &User, action: DocumentAction) -> Result<Condition> {
    let applies = |filter: &&DocumentFilter| {
        let is_in_audience = filter.apply_to.iter().any(|audience| {
            audience.values.iter().filter_map(id_in).any(|id| match audience.kind {
                FilterAudienceKind::UserId => user.id == id,
                FilterAudienceKind::GroupId => user.group_ids().contains(&id),
            })
        });
        (filter.apply_on.is_empty() || filter.apply_on.contains(&action))
            && (filter.apply_to_all || is_in_audience)
    };
    let rules = collection.definition.filters.iter().filter(applies).map(|filter| rule(filter, user));
    let rules = rules.collect::<Result<Vec<_>>>()?;
    Ok(if rules.is_empty() { Condition::All(rules) } else { Condition::Any(rules) })
}

pub fn rule(filter: &DocumentFilter, user: &User) -> Result<Condition> {
    let mut queries = Vec::from_iter(filter.limit_to_owner.then(|| json!({ "owner": user.id })));
    queries.extend((!filter.query.is_null()).then(|| substitute(&decoded(filter.query.clone()), user)));
    let conditions = queries.iter().map(Condition::parse).collect::<Result<_, _>>();
    let refusal =
        |problem| ApiError::bad_request(format!("The document filter \"{}\": {problem}.", filter.name));
    conditions.map(Condition::All).map_err(refusal)
}

/// What a wildcard stands for. Apps store ids as numbers or as text, so it matches both.
fn wildcard(value: &Value, user: &User) -> Option<Vec<Value>> {
    let ids = match value.as_str()? {
        "%userId%" => vec![user.id],
        "%groupIds%" => user.group_ids(),
        _ => return None,
    };
    Some(ids.into_iter().flat_map(|id| [id.into(), id.to_string().into()]).collect())
}

fn substitute(query: &Value, user: &User) -> Value {
    match query {
        Value::String(text) => text.replace("%userId%", &user.id.to_string()).into(),
        Value::Array(items) => items.iter().map(|item| substitute(item, user)).collect(),
        Value::Object(fields) => {
            fields.iter().map(|(key, value)| substitute_field(key, value, user)).collect()
        }
        other => other.clone(),
    }
}

fn substitute_field<'a>(key: &'a str, value: &Value, user: &User) -> (&'a str, Value) {
    match (key, wildcard(value, user), value.as_array()) {
        ("$eq" | "$in", Some(ids), _) => ("$in", ids.into()),
        ("$ne" | "$nin", Some(ids), _) => ("$nin", ids.into()),
        (_, Some(ids), _) if !key.starts_with('$') => (key, json!({ "$in": ids })),
        ("$in" | "$nin", _, Some(items)) => {
            let expanded = |item| wildcard(item, user).unwrap_or_else(|| vec![substitute(item, user)]);
            (key, items.iter().flat_map(expanded).collect())
        }
        _ => (key, substitute(value, user)),
    }
}
