//! Directory groups as SCIM resources. Other groups do not exist here.

use inlay_workspace::{Group, Member};
use serde_json::{Value, json};

use super::error::Result;
use super::filter::{Filter, Operator};
use super::listing::{Listing, Page, Selection};
use super::patch::{Edit, edited};
use super::path::{each, prune, text};
use super::schema::{DOMO_GROUP, ResourceType};
use super::{Resources, Session, referred_id, unknown};

pub struct Groups<'a>(pub &'a Session);

impl Groups<'_> {
    fn render(&self, group: &Group, members: &[Member]) -> Value {
        let member =
            |member: &Member| self.0.reference(ResourceType::User, member.id, Some(&member.user_name));
        let mut resource = json!({
            "id": group.id.to_string(),
            "externalId": group.external_id,
            "displayName": group.name,
            DOMO_GROUP: { "domoDisplayName": group.domo_name, "description": group.description },
            "meta": self.0.meta(ResourceType::Group, group.id, group.created_at, group.updated_at),
        });
        resource["members"] = members.iter().map(member).collect();
        prune(&mut resource);
        resource
    }

    /// A large group's members are costly, so they are read only when needed.
    fn load(&self, group: &Group, needs_members: bool) -> Result<Value> {
        let members = if needs_members { self.0.workspace().members(group.id)? } else { Vec::new() };
        Ok(self.render(group, &members))
    }

    fn find(&self, id: i64) -> Result<Option<Group>> {
        Ok(self.0.workspace().group(id)?.filter(|group| group.is_directory))
    }

    /// Gives the group the attributes of the request, and returns the ids of its members.
    fn read(&self, current: &Value, edit: Edit, body: &Value, group: &mut Group) -> Result<Vec<i64>> {
        let resource = edited(ResourceType::Group, edit, current, body, &self.0.notes)?;
        group.name = text(&resource["displayName"]).unwrap_or_default();
        group.external_id = text(&resource["externalId"]);
        group.domo_name = text(&resource[DOMO_GROUP]["domoDisplayName"]);
        group.description = text(&resource[DOMO_GROUP]["description"]);
        each(&resource["members"]).iter().map(|member| referred_id(member, "user to be a member")).collect()
    }
}

impl Resources for Groups<'_> {
    fn list(&self, listing: &Listing) -> Result<Page> {
        let name = match &listing.filter {
            Some(Filter::Compare(path, Operator::Equal, name)) if path.attribute.name == "displayName" => {
                text(name)
            }
            _ => None,
        };
        if (listing.filter.is_some() && name.is_none()) || listing.sort_by.is_some() {
            self.0.notes.domo("Domo filters groups by displayName eq alone, and does not sort them.");
        }
        let workspace = self.0.workspace();
        let groups = name.map_or_else(|| workspace.groups(), |name| workspace.groups_named(&name))?;
        let needs_members = listing.filter.as_ref().is_some_and(|filter| filter.reads("members"))
            || listing.sort_by.is_some_and(|path| path.attribute.name == "members");
        let mut matches = Vec::new();
        for group in groups.iter().filter(|group| group.is_directory) {
            matches.extend(listing.rank(&self.load(group, needs_members)?).map(|key| (key, group.id)));
        }
        let mut page = Page { total: matches.len() as u64, resources: Vec::new() };
        for id in listing.page_ids(matches) {
            page.resources.extend(self.get(id, &listing.selection)?);
        }
        Ok(page)
    }

    fn get(&self, id: i64, selection: &Selection) -> Result<Option<Value>> {
        let Some(group) = self.find(id)? else { return Ok(None) };
        let resource = self.load(&group, selection.may_include("members"))?;
        if selection.is_default() && !(resource["members"].is_null() && resource[DOMO_GROUP].is_null()) {
            self.0.notes.domo(
                "Domo returns members, domoDisplayName and description only when attributes names them.",
            );
        }
        Ok(Some(resource))
    }

    fn create(&self, body: &Value) -> Result<i64> {
        let mut group = Group { is_directory: true, creator_id: self.0.principal.user.id, ..Group::new("") };
        let members = self.read(&Value::Null, Edit::Whole, body, &mut group)?;
        Ok(self.0.workspace().create_group(group, &members)?.id)
    }

    fn update(&self, id: i64, edit: Edit, body: &Value) -> Result<()> {
        let change = |group: &mut Group, members: &[Member]| match group.is_directory {
            true => self.read(&self.render(group, members), edit, body, group),
            false => Err(unknown(ResourceType::Group, id)),
        };
        self.0.workspace().update_group(id, change).map(drop)
    }

    fn delete(&self, id: i64) -> Result<()> {
        self.find(id)?.ok_or_else(|| unknown(ResourceType::Group, id))?;
        Ok(self.0.workspace().delete_group(id)?)
    }
}
