//! SCIM 2.0 for users and directory groups, at Domo's address and with Domo's attributes.
//!
//! It accepts whatever Okta and Entra send, and notes in the log where Domo is documented to do otherwise.

mod discovery;
mod error;
mod filter;
mod filter_parser;
mod groups;
mod listing;
mod patch;
mod path;
mod routes;
mod schema;
mod users;

use chrono::{DateTime, SecondsFormat, Utc};
use inlay_workspace::{Grant, Principal, Workspace};
use serde_json::{Value, json};

use self::error::{Result, ScimError};
use self::listing::{Listing, Page, Selection};
use self::patch::Edit;
pub(crate) use self::routes::routes;
use self::schema::ResourceType;
use crate::auth::{require_directory_manager, require_grant};
use crate::{ApiError, Instance, Notes};

pub const ROOT: &str = "/api/identity/v1/scim";
const MEDIA_TYPE: &str = "application/scim+json";

/// Users or groups. Resources come whole, for the caller to select attributes from.
trait Resources {
    fn list(&self, listing: &Listing) -> Result<Page>;

    /// What `selection` does not need may be missing.
    fn get(&self, id: i64, selection: &Selection) -> Result<Option<Value>>;

    fn create(&self, body: &Value) -> Result<i64>;

    fn update(&self, id: i64, edit: Edit, body: &Value) -> Result<()>;

    fn delete(&self, id: i64) -> Result<()>;
}

/// One request of one caller.
struct Session {
    instance: Instance,
    principal: Principal,
    directory_manager: i64,
    /// The service's URL.
    root: String,
    notes: Notes,
}

impl Session {
    fn workspace(&self) -> &Workspace {
        self.instance.workspace()
    }

    fn resources(&self, resource_type: ResourceType) -> Result<Box<dyn Resources + '_>> {
        require_grant(&self.principal, Grant::ManageUsers)?;
        require_grant(&self.principal, Grant::ManageRoles)?;
        Ok(match resource_type {
            ResourceType::User => Box::new(users::Users::new(self)?),
            ResourceType::Group => self.require_group_access().map(|()| Box::new(groups::Groups(self)))?,
        })
    }

    fn require_group_access(&self) -> Result<()> {
        require_grant(&self.principal, Grant::ManageGroups)?;
        Ok(require_directory_manager(&self.principal, self.directory_manager)?)
    }

    fn location(&self, resource_type: ResourceType, id: i64) -> String {
        format!("{}/{}s/{id}", self.root, resource_type.name())
    }

    fn reference(&self, resource_type: ResourceType, id: i64, display: Option<&str>) -> Value {
        json!({ "value": id.to_string(), "display": display, "$ref": self.location(resource_type, id) })
    }

    fn meta(
        &self,
        resource_type: ResourceType,
        id: i64,
        created: DateTime<Utc>,
        modified: DateTime<Utc>,
    ) -> Value {
        json!({
            "resourceType": resource_type.name(),
            "created": created.to_rfc3339_opts(SecondsFormat::Millis, true),
            "lastModified": modified.to_rfc3339_opts(SecondsFormat::Millis, true),
            "location": self.location(resource_type, id),
            "version": format!("W/\"{}\"", modified.timestamp_millis()),
        })
    }
}

fn unknown(resource_type: ResourceType, id: impl std::fmt::Display) -> ScimError {
    let kind = if resource_type == ResourceType::User { "user" } else { "directory group" };
    ApiError::not_found(format!("There is no {kind} with the id {id}.")).into()
}

/// The id in a manager, a member or a user's group.
fn referred_id(reference: &Value, what: &str) -> Result<i64> {
    let id = path::text(&reference["value"]).unwrap_or_default();
    id.parse().map_err(|_| ScimError::invalid_value(format!("\"{id}\" is not the id of a {what}.")))
}
