//! The facts about a user that decide nothing.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, specta::Type)]
#[serde(rename_all = "camelCase", default)]
#[serde(rename = "UserProfile")]
pub struct Profile {
    pub title: Option<String>,
    pub department: Option<String>,
    pub organization: Option<String>,
    pub location: Option<String>,
    pub employee_number: Option<String>,
    pub hire_date: Option<NaiveDate>,
    pub locale: Option<String>,
    pub timezone: Option<String>,
    /// Of the kinds `work` and `other`, which is Domo's alternate. Without a `work` one, that is the user name.
    pub emails: Vec<Contact>,
    /// Of the kinds `mobile` and `work`, which is Domo's desk phone.
    pub phones: Vec<Contact>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, specta::Type)]
pub struct Contact {
    #[serde(rename = "type")]
    pub kind: Option<String>,
    pub value: String,
    pub primary: Option<bool>,
}

impl Contact {
    pub fn find<'a>(contacts: &'a [Self], kind: &str) -> Option<&'a str> {
        contacts.iter().find(|contact| contact.is(kind)).map(|contact| contact.value.as_str())
    }

    /// Replaces the contact of one kind, or removes it.
    pub fn set(contacts: &mut Vec<Self>, kind: &str, value: Option<String>) {
        contacts.retain(|contact| !contact.is(kind));
        contacts.extend(value.map(|value| Self { kind: Some(kind.to_owned()), value, primary: None }));
    }

    pub fn is(&self, kind: &str) -> bool {
        self.kind.as_deref().is_some_and(|own| own.eq_ignore_ascii_case(kind))
    }
}
