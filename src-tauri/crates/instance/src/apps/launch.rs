//! The addresses that start an app. Each carries a key that stands for a user and their limits.

use std::collections::HashMap;
use std::sync::Arc;

use indexmap::IndexMap;
use inlay_workspace::{App, Principal};
use parking_lot::Mutex;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde::Serialize;

use super::{CUSTOMER, Configured, HostedApp, appdb, identity, origin};
use crate::server::passes::Passes;
use crate::{Access, ApiError, Instance, Permission, Result, secret};

pub(super) const KEY_PARAMETER: &str = "launchKey";

/// ryuu.js does not take `+` for a space, so form encoding will not do.
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_');

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Context {
    Standard,
    /// Through the card or dashboard with this id.
    PublicEmbed(i64),
    PrivateEmbed,
    OAuth,
}

/// Who an app runs for. Every session starts from one.
#[derive(Clone, Debug)]
pub(super) struct Grant {
    pub context: Context,
    pub access: Access,
    /// The user's, when this was granted. Deactivation changes it.
    pub session_epoch: i64,
}

#[derive(Default)]
pub(super) struct Launches {
    /// One key for each user, good until the instance stops.
    standard: Mutex<HashMap<String, Grant>>,
    embedded: Passes<Grant>,
}

/// What a page needs to show an app in a frame.
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct FrameLaunch {
    pub name: String,
    /// Each GET of it starts a session. It has a query, so more parameters follow an `&`.
    pub url: String,
    pub allowed_hosts: Vec<String>,
    /// Pixels wide and high, unless the app fills its page.
    pub size: Option<(u32, u32)>,
    /// The columns that page filters can name, by the id under which the app knows their dataset.
    pub columns: IndexMap<String, Vec<String>>,
}

impl Context {
    pub fn name(self) -> &'static str {
        match self {
            Self::Standard => "standard",
            Self::PublicEmbed(_) => "public embed",
            Self::PrivateEmbed => "private embed",
            Self::OAuth => "oauth",
        }
    }

    pub fn is_embed(self) -> bool {
        matches!(self, Self::PublicEmbed(_) | Self::PrivateEmbed)
    }
}

impl Grant {
    /// The user as they are now, if all that this was granted on still holds.
    pub fn check(&self, instance: &Instance) -> Result<Principal> {
        let ended = |reason: &str| ApiError::forbidden(format!("The app's session has ended: {reason}."));
        if self
            .access
            .limits
            .as_ref()
            .is_some_and(|limits| limits.expires_at <= chrono::Utc::now().timestamp())
        {
            return Err(ended("its embed token has expired"));
        }
        if let Context::PublicEmbed(id) = self.context {
            let content = instance.workspace().content(id).map_err(|_| ended("its embed was deleted"))?;
            instance
                .visit(&content.embed_id, None)
                .map_err(|_| ended("its embed is no longer open to the public"))?;
        }
        let principal = instance.workspace().principal(self.access.user_id)?;
        let principal = principal.filter(|principal| principal.user.session_epoch == self.session_epoch);
        principal.ok_or_else(|| ended("its user was deactivated or deleted"))
    }
}

impl Launches {
    pub fn grant(&self, key: &str) -> Option<Grant> {
        let standard = self.standard.lock().get(key).cloned();
        standard.or_else(|| self.embedded.get(key).as_deref().cloned())
    }

    fn key(&self, grant: Grant) -> String {
        if grant.context != Context::Standard {
            return self.embedded.issue(grant);
        }
        let mut standard = self.standard.lock();
        let holder = |grant: &Grant| (grant.access.user_id, grant.session_epoch);
        let known = standard.iter().find(|(_, other)| holder(other) == holder(&grant));
        let key = known.map_or_else(secret, |(key, _)| key.clone());
        standard.insert(key.clone(), grant);
        key
    }
}

impl Instance {
    /// An address that opens the app as this user.
    pub async fn launch_url(&self, app_id: &str, user_id: i64) -> Result<String> {
        Ok(self.launch(app_id, Context::Standard, Access::user(user_id), false).await?.url)
    }

    /// The app within an embed: a public one when `public_content` names what was marked so, else under a token.
    pub async fn embed_app(
        &self,
        app_id: &str,
        access: Access,
        public_content: Option<i64>,
    ) -> Result<FrameLaunch> {
        self.launch(app_id, public_content.map_or(Context::PrivateEmbed, Context::PublicEmbed), access, false)
            .await
    }

    pub(super) async fn launch(
        &self,
        app_id: &str,
        context: Context,
        access: Access,
        is_mobile: bool,
    ) -> Result<FrameLaunch> {
        let (app_id, user_id, may_filter) =
            (app_id.to_owned(), access.user_id, access.may(Permission::Filter));
        let (Configured { app, manifest, settings }, Principal { user, .. }, page_id, columns) = self
            .blocking(move |instance| {
                let principal = instance.workspace().principal(user_id)?;
                let principal =
                    principal.ok_or_else(|| ApiError::forbidden("The user is deactivated or deleted."))?;
                let page_id = instance.existing_app_card(&app_id)?.map_or(0, |card| card.id);
                let configured = instance.configured(&app_id)?;
                let columns =
                    if may_filter { instance.filter_columns(&configured)? } else { IndexMap::new() };
                Ok((configured, principal, page_id, columns))
            })
            .await?;

        let key = app.launches.key(Grant { context, access, session_epoch: user.session_epoch });
        let parameters = [
            (KEY_PARAMETER, key.as_str()),
            ("userId", &user.id.to_string()),
            ("userName", user.name()),
            ("userEmail", user.email()),
            ("customer", CUSTOMER),
            ("locale", &identity::locale(self, &user)),
            ("environment", "local"),
            ("platform", if is_mobile { "mobile" } else { "desktop" }),
            ("pageId", &page_id.to_string()),
        ];
        let query = parameters.map(|(name, value)| format!("{name}={}", utf8_percent_encode(value, ESCAPED)));
        let url = format!("{}/?{}", self.app_origin(&app).await?, query.join("&"));
        Ok(FrameLaunch {
            name: manifest.name,
            url,
            allowed_hosts: settings.allowed_hosts,
            size: manifest.size,
            columns,
        })
    }

    fn filter_columns(&self, app: &Configured) -> Result<IndexMap<String, Vec<String>>> {
        let mut columns = IndexMap::<_, Vec<_>>::new();
        for mapping in &app.manifest.datasets {
            let Some(dataset) = app.dataset(self, mapping)? else { continue };
            let names = columns.entry(mapping.dataset_id.clone().unwrap_or(dataset.id)).or_default();
            names.extend(dataset.columns.into_iter().map(|column| column.name));
            names.extend(
                mapping.fields.iter().flat_map(|field| [&field.alias, field.column()].map(str::to_owned)),
            );
        }
        Ok(columns)
    }

    /// Starts listening on first use, on the app's last port if that is free.
    async fn app_origin(&self, app: &Arc<HostedApp>) -> Result<String> {
        let mut running = app.origin.lock().await;
        if let Some((listener, _)) = &*running {
            return Ok(listener.url().to_owned());
        }
        let id = app.id.clone();
        let App { id, port, .. } = self.blocking(move |instance| Ok(instance.workspace().app(&id)?)).await?;
        let listener = match self.listen(port.unwrap_or(0), origin::routes(app)).await {
            Ok(listener) => Ok(listener),
            Err(_) => self.listen(0, origin::routes(app)).await,
        };
        let listener = listener.map_err(|cause| ApiError::internal(cause.to_string()))?;
        let (url, port) = (listener.url().to_owned(), listener.port());
        self.blocking(move |instance| Ok(instance.workspace().set_app_port(&id, port)?)).await?;
        *running = Some((listener, appdb::SyncTimer::start(self, &app.id)));
        Ok(url)
    }
}
