//! Users as SCIM resources.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use inlay_workspace::{Contact, Membership, Profile, Role, User, UserOrder, UserQuery, UserSelection};
use serde_json::{Value, json};

use super::error::{Result, ScimError};
use super::filter::Filter;
use super::listing::{Listing, Page, Selection};
use super::patch::{Edit, edited};
use super::path::{AttributePath, each, prune, text};
use super::schema::{CUSTOM, DOMO_USER, ENTERPRISE, ResourceType};
use super::{Resources, Session, referred_id};

/// How many users a scan holds at a time. Other requests get their turn between pages.
const SCAN_PAGE: u64 = 1_000;

pub struct Users<'a> {
    session: &'a Session,
    roles: Vec<Role>,
}

impl<'a> Users<'a> {
    pub fn new(session: &'a Session) -> Result<Self> {
        Ok(Self { session, roles: session.workspace().roles()? })
    }

    fn render(&self, user: &User) -> Value {
        let (profile, session) = (&user.profile, self.session);
        let role = self.roles.iter().find(|role| role.id == user.role_id).map(|role| {
            json!({ "value": role.id.to_string(), "name": role.name, "display": role.name, "type": "primary", "primary": true })
        });
        let groups = user.groups.iter().filter(|group| group.is_directory);
        let attributes = user.attributes.iter().map(|(key, values)| json!({ "key": key, "values": values }));
        let as_sent = |name: &str| user.as_sent.get(name);
        let number = as_sent("employeeNumber").filter(|number| text(number) == profile.employee_number);
        let mut resource = json!({
            "id": user.id.to_string(),
            "externalId": user.external_id,
            "userName": user.user_name,
            "displayName": user.display_name,
            "title": profile.title,
            "locale": profile.locale,
            "timezone": profile.timezone,
            "active": (!user.is_active || as_sent("active").is_none()).then_some(user.is_active),
            "emails": emails(user),
            "phoneNumbers": profile.phones,
            "roles": [role],
            "groups": Value::from_iter(groups.map(|group| session.reference(ResourceType::Group, group.id, Some(&group.name)))),
            ENTERPRISE: {
                "employeeNumber": number.cloned().unwrap_or_else(|| profile.employee_number.as_deref().into()),
                "organization": profile.organization,
                "department": profile.department,
                "manager": user.manager_id.map(|id| session.reference(ResourceType::User, id, None)),
            },
            DOMO_USER: { "employeeLocation": profile.location, "hireDate": profile.hire_date },
            CUSTOM: { "customAttributes": Value::from_iter(attributes) },
            "meta": session.meta(ResourceType::User, user.id, user.created_at, user.updated_at),
        });
        for path in unmapped() {
            if let Some(value) = as_sent(&path.attribute.name) {
                *path.slot(&mut resource) = value.clone();
            }
        }
        resource[CUSTOM]["schemas"] = as_sent(CUSTOM).cloned().into();
        prune(&mut resource);
        resource
    }

    /// Gives the user the attributes of an edited resource.
    fn read(&self, mut resource: Value, edit: Edit, user: &mut User) -> Result<()> {
        let notes = &self.session.notes;
        match each(&resource["roles"]) {
            [] if edit == Edit::Patch => {
                return Err(ScimError::mutability("A user's role cannot be removed."));
            }
            [] => {}
            [role] => user.role_id = self.role_id(role)?,
            _ => return Err(ScimError::invalid_value("A user has one role, not several.")),
        }
        if edit == Edit::Whole && resource["groups"].is_array() {
            self.read_groups(each(&resource["groups"]), user)?;
        }
        prune(&mut resource);

        let old_name =
            std::mem::replace(&mut user.user_name, text(&resource["userName"]).unwrap_or_default());
        if user.user_name != old_name && !user.user_name.contains('@') {
            notes.domo("Domo would refuse a userName that is not an email address.");
        }
        user.display_name = text(&resource["displayName"]);
        user.external_id = text(&resource["externalId"]);
        let manager = &resource[ENTERPRISE]["manager"];
        user.manager_id =
            text(&manager["value"]).map(|_| referred_id(manager, "user to be the manager")).transpose()?;
        user.attributes = custom_attributes(&resource[CUSTOM]["customAttributes"])?;
        let old_profile = std::mem::replace(&mut user.profile, profile(&resource)?);
        // A work address that only repeats the user name is not kept, so that it follows a change of name.
        user.profile.emails.retain(|email| {
            let repeats = [&old_name, &user.user_name].contains(&&email.value) && email.value.contains('@');
            !(email.is("work") && repeats && email.primary != Some(false))
        });
        self.note_profile(&old_profile, user);

        let kept = unmapped().map(|path| (path.attribute.name.clone(), path.slot(&mut resource).take()));
        user.as_sent = kept.filter(|(_, value)| !value.is_null()).collect();
        user.as_sent
            .extend(resource[CUSTOM].get("schemas").map(|schemas| (CUSTOM.to_owned(), schemas.clone())));
        if let number @ Value::Number(_) = &resource[ENTERPRISE]["employeeNumber"] {
            user.as_sent.insert("employeeNumber".to_owned(), number.clone());
        }
        self.read_active(resource["active"].as_bool(), edit, user);
        Ok(())
    }

    fn role_id(&self, role: &Value) -> Result<i64> {
        let given = text(&role["value"]).or_else(|| text(&role["name"])).unwrap_or_default();
        let by_id = self.roles.iter().find(|role| role.id.to_string() == given);
        let by_name = || {
            let role = self.roles.iter().find(|role| role.name.eq_ignore_ascii_case(&given))?;
            self.session
                .notes
                .domo(format!("Domo knows a role only by its id, which for {} is {}.", role.name, role.id));
            Some(role)
        };
        let unknown = || ScimError::invalid_value(format!("There is no role \"{given}\"."));
        by_id.or_else(by_name).map(|role| role.id).ok_or_else(unknown)
    }

    fn read_groups(&self, groups: &[Value], user: &mut User) -> Result<()> {
        let mut ids =
            groups.iter().map(|group| referred_id(group, "directory group")).collect::<Result<Vec<_>>>()?;
        ids.sort();
        ids.dedup();
        if user.groups.iter().filter(|group| group.is_directory).map(|group| &group.id).ne(&ids) {
            self.session.require_group_access()?;
            user.groups.retain(|group| !group.is_directory);
            user.groups.extend(ids.into_iter().map(|id| Membership {
                id,
                is_directory: true,
                ..Membership::default()
            }));
        }
        Ok(())
    }

    fn read_active(&self, active: Option<bool>, edit: Edit, user: &mut User) {
        let notes = &self.session.notes;
        match active {
            Some(false) if user.is_active => notes.domo(
                "Domo would delete this user for good, or refuse if they own a DataSet or DataFlow. \
                 Inlay deactivated them, which active:true undoes.",
            ),
            Some(true) if !user.is_active => {
                notes.domo("Domo would answer 404, having deleted this user at active:false.")
            }
            None if edit == Edit::Patch => {
                notes.domo("Domo would refuse to remove active. Without it, Inlay's user is active.");
                user.as_sent.insert("active".to_owned(), Value::Null);
            }
            _ => {}
        }
        user.is_active = active.unwrap_or(user.is_active || edit == Edit::Patch);
    }

    fn note_profile(&self, old: &Profile, user: &User) {
        let (notes, new) = (&self.session.notes, &user.profile);
        if new.emails != old.emails && user.email() != user.user_name {
            notes.domo("At Domo the work email is always the userName.");
        }
        let number = new.employee_number.as_ref().filter(|_| new.employee_number != old.employee_number);
        if number.is_some_and(|number| number.parse::<i64>().is_err()) {
            notes.domo("Domo would refuse an employeeNumber that is not an integer.");
        }
    }

    fn shown(&self, user: &User) -> Value {
        if !user.is_active {
            self.session.notes.domo("Domo would not show a deactivated user: it deletes them.");
        }
        self.render(user)
    }

    fn scan(&self, listing: &Listing) -> Result<Page> {
        let workspace = self.session.workspace();
        let mut matches = Vec::new();
        let mut test = |users: &[User]| {
            matches
                .extend(users.iter().filter_map(|user| Some((listing.rank(&self.render(user))?, user.id))));
        };
        match listing.filter.as_ref().and_then(indexed) {
            Some(selection) => test(&workspace.users(&UserQuery { selection, ..UserQuery::default() })?),
            None => {
                let mut last_id = Some(0);
                while let Some(id) = last_id {
                    let query = UserQuery {
                        selection: UserSelection::After(id),
                        limit: Some(SCAN_PAGE),
                        ..UserQuery::default()
                    };
                    let users = workspace.users(&query)?;
                    test(&users);
                    last_id = users.last().map(|user| user.id);
                }
            }
        }
        let mut page = Page { total: matches.len() as u64, resources: Vec::new() };
        for id in listing.page_ids(matches) {
            page.resources.extend(workspace.user(id)?.map(|user| self.shown(&user)));
        }
        Ok(page)
    }
}

impl Resources for Users<'_> {
    fn list(&self, listing: &Listing) -> Result<Page> {
        let order = match listing.sort_by.map(|path| path.to_string()).as_deref() {
            _ if listing.filter.is_some() => return self.scan(listing),
            None | Some("id") => UserOrder::Id,
            Some("userName") => UserOrder::UserName,
            Some("displayName") => UserOrder::DisplayName,
            Some(_) => return self.scan(listing),
        };
        let Listing { is_descending, offset, count, .. } = *listing;
        let query =
            UserQuery { selection: UserSelection::All, order, is_descending, offset, limit: Some(count) };
        let workspace = self.session.workspace();
        let resources = workspace.users(&query)?.iter().map(|user| self.shown(user)).collect();
        Ok(Page { total: workspace.count_users(&query.selection)?, resources })
    }

    fn get(&self, id: i64, _: &Selection) -> Result<Option<Value>> {
        Ok(self.session.workspace().user(id)?.map(|user| self.shown(&user)))
    }

    fn create(&self, body: &Value) -> Result<i64> {
        let mut user = User::new("");
        let resource = edited(ResourceType::User, Edit::Whole, &Value::Null, body, &self.session.notes)?;
        self.read(resource, Edit::Whole, &mut user)?;
        Ok(self.session.workspace().create_user(user)?.id)
    }

    fn update(&self, id: i64, edit: Edit, body: &Value) -> Result<()> {
        let change = |user: &mut User| {
            let resource = edited(ResourceType::User, edit, &self.render(user), body, &self.session.notes)?;
            self.read(resource, edit, user)
        };
        self.session.workspace().update_user(id, change).map(drop)
    }

    fn delete(&self, id: i64) -> Result<()> {
        Ok(self.session.workspace().delete_user(id)?)
    }
}

fn unmapped() -> impl Iterator<Item = AttributePath> {
    AttributePath::all(ResourceType::User).filter(|path| path.attribute.is_unmapped)
}

/// Those kept, after a work address that repeats the user name if there is no other.
fn emails(user: &User) -> Vec<Contact> {
    let kept = &user.profile.emails;
    let has_own = kept.iter().any(|email| email.is("work") || email.value == user.user_name);
    let repeated = (!has_own && user.user_name.contains('@')).then(|| Contact {
        kind: Some("work".to_owned()),
        value: user.user_name.clone(),
        primary: Some(kept.iter().all(|email| email.primary != Some(true))).filter(|is_primary| *is_primary),
    });
    repeated.into_iter().chain(kept.iter().cloned()).collect()
}

fn profile(resource: &Value) -> Result<Profile> {
    let contacts = |list: &Value| {
        let contact = |element: &Value| {
            Some(Contact {
                kind: text(&element["type"]),
                value: text(&element["value"])?,
                primary: element["primary"].as_bool(),
            })
        };
        each(list).iter().filter_map(contact).collect()
    };
    // Entra sends a time of day with it.
    let hire_date = text(&resource[DOMO_USER]["hireDate"]).map(|text| {
        let date = text.split('T').next().and_then(|date| date.parse::<NaiveDate>().ok());
        date.ok_or_else(|| {
            ScimError::invalid_value(format!("hireDate takes a date such as 2031-04-09, not \"{text}\"."))
        })
    });
    Ok(Profile {
        title: text(&resource["title"]),
        department: text(&resource[ENTERPRISE]["department"]),
        organization: text(&resource[ENTERPRISE]["organization"]),
        location: text(&resource[DOMO_USER]["employeeLocation"]),
        employee_number: text(&resource[ENTERPRISE]["employeeNumber"]),
        hire_date: hire_date.transpose()?,
        locale: text(&resource["locale"]),
        timezone: text(&resource["timezone"]),
        emails: contacts(&resource["emails"]),
        phones: contacts(&resource["phoneNumbers"]),
    })
}

fn custom_attributes(list: &Value) -> Result<BTreeMap<String, Vec<String>>> {
    let mut attributes = BTreeMap::<_, Vec<_>>::new();
    for element in each(list) {
        let key = text(&element["key"])
            .ok_or_else(|| ScimError::invalid_value("Each custom attribute needs a key."))?;
        attributes.entry(key).or_default().extend(each(&element["values"]).iter().filter_map(text));
    }
    Ok(attributes)
}

/// The users among whom every match is, if an index can find them.
fn indexed(filter: &Filter) -> Option<UserSelection> {
    if let Filter::Element(_, inner) = filter {
        let equalities = inner.equalities();
        let operand = |name: &str| text(equalities.iter().find(|(path, _)| path.to_string() == name)?.1);
        return operand("emails.value")
            .filter(|_| operand("emails.type").is_some_and(|kind| kind == "work"))
            .map(UserSelection::WorkEmail);
    }
    filter.equalities().into_iter().find_map(|(path, operand)| {
        let operand = text(operand)?;
        match path.to_string().as_str() {
            "id" => Some(UserSelection::Id(operand.parse().unwrap_or(0))),
            "userName" => Some(UserSelection::UserName(operand)),
            "displayName" => Some(UserSelection::DisplayName(operand)),
            "externalId" => Some(UserSelection::ExternalId(operand)),
            "groups.value" => Some(UserSelection::InGroup(operand.parse().unwrap_or(0))),
            _ => None,
        }
    })
}
