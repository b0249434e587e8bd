//! Who is looking at an embed. Nothing is remembered between requests, so each one proves itself afresh.

use std::sync::Arc;

use inlay_workspace::{Card, Content, Definition, OWNER_ID};
use itertools::Itertools;

use super::issue::{Claims, parse_request};
use crate::gate::Authorization;
use crate::{Access, ApiError, Instance, Notes, Permission, Result, TokenFault, TokenKind, TokenLimits};

#[derive(Clone, Debug)]
pub struct Visit {
    pub content: Content,
    /// A dashboard's cards and apps, or else the content itself.
    pub members: Vec<Content>,
    pub access: Access,
    /// A public embed has none.
    pub token: Option<String>,
}

impl Visit {
    /// By its id or its embed id.
    pub fn member(&self, id: &str) -> Result<&Content> {
        let found = self.members.iter().find(|member| member.id.to_string() == id || member.embed_id == id);
        found.ok_or_else(|| ApiError::not_found(format!("The embed has no card \"{id}\".")))
    }

    pub fn card(&self, id: &str) -> Result<&Card> {
        match self.member(id)? {
            Content { definition: Definition::Card(card), .. } => Ok(card),
            Content { title, .. } => {
                Err(ApiError::bad_request(format!("\"{title}\" is an app, and has no rows.")))
            }
        }
    }

    /// Before redirects.
    pub fn dataset_ids(&self) -> &[String] {
        self.access.limits.as_ref().map_or(&[], |limits| &limits.dataset_ids)
    }
}

impl Instance {
    /// Blocks. Without a token, only a public embed can be visited.
    pub fn visit(&self, embed_id: &str, token: Option<&str>) -> Result<Visit> {
        let (user_id, authorization, expires_at) = match token {
            Some(token) => self.authorization_in(token, embed_id)?,
            None => {
                let permissions = vec![Permission::Read, Permission::Filter];
                (OWNER_ID, Authorization { permissions, ..Authorization::default() }, i64::MAX)
            }
        };
        let content = self.embedded(embed_id)?;
        let content = content
            .ok_or_else(|| ApiError::not_found(format!("Nothing has the embed id \"{embed_id}\".")))?;
        let limits = self.limits(&content, authorization, expires_at)?;
        if token.is_none() {
            self.check_public(&content, &limits.dataset_ids)?;
        }
        limits.check(self, &Notes::default())?;

        let access = Access { limits: Some(Arc::new(limits)), ..Access::user(user_id) };
        access.require(Permission::Read)?;
        Ok(Visit { members: self.members(&content)?, content, access, token: token.map(str::to_owned) })
    }

    /// The token's user, its entry for this embed, and when it expires.
    fn authorization_in(&self, token: &str, embed_id: &str) -> Result<(i64, Authorization, i64)> {
        let invalid = || {
            ApiError::unauthorized(
                "The embed token is not valid. It was altered, is unsigned, comes from another workspace, or is \
                 another kind of token.",
            )
        };
        let claims: Claims = self.verify(TokenKind::Embed, token.trim()).map_err(|fault| match fault {
            TokenFault::Expired => expired(),
            TokenFault::Invalid => invalid(),
        })?;
        if claims.exp <= chrono::Utc::now().timestamp() {
            return Err(expired());
        }
        let user_id = claims.sub.parse().map_err(|_| invalid())?;
        if self
            .workspace()
            .principal(user_id)?
            .is_none_or(|principal| principal.user.session_epoch != claims.epoch)
        {
            return Err(ApiError::unauthorized(
                "The embed token ended when its user was deactivated or deleted.",
            ));
        }

        for entry in &claims.emb {
            let authorization = Authorization::parse(&parse_request(entry.as_bytes())?, &Notes::default())?;
            if authorization.embed_id == embed_id {
                return Ok((user_id, authorization, claims.exp));
            }
        }
        Err(ApiError::forbidden(format!(
            "The embed token has no authorization for the embed id \"{embed_id}\"."
        )))
    }

    /// The public has no policies, so it gets nothing from a dataset that has them switched on.
    fn check_public(&self, content: &Content, dataset_ids: &[String]) -> Result<()> {
        if !content.is_public {
            return Err(ApiError::unauthorized(
                "This embed is not public. POST an embed token to it as embedToken.",
            ));
        }
        for id in dataset_ids {
            if self.workspace().is_pdp_enabled(id)? {
                return Err(ApiError::forbidden(
                    "This embed uses a dataset with row policies, so it needs a token.",
                ));
            }
        }
        Ok(())
    }

    /// The local content with this embed id.
    pub(super) fn embedded(&self, embed_id: &str) -> Result<Option<Content>> {
        let content = self.workspace().content_by_embed_id(embed_id)?;
        Ok(content.filter(|content| !matches!(content.definition, Definition::Remote(_))))
    }

    pub(super) fn limits(
        &self,
        content: &Content,
        authorization: Authorization,
        expires_at: i64,
    ) -> Result<TokenLimits> {
        Ok(TokenLimits { authorization, dataset_ids: self.datasets_of(content)?, expires_at })
    }

    /// The ids of the datasets that an embed reads, each once.
    pub fn datasets_of(&self, content: &Content) -> Result<Vec<String>> {
        let mut ids = Vec::new();
        for member in self.members(content)? {
            let used = match member.definition {
                Definition::Card(card) => vec![card.dataset_id],
                // An app whose manifest is broken fails by itself.
                Definition::App { app } => self.app_datasets(&app).unwrap_or_default(),
                Definition::Dashboard(_) | Definition::Remote(_) => Vec::new(),
            };
            ids.extend(used);
        }
        Ok(ids.into_iter().unique().collect())
    }

    fn members(&self, content: &Content) -> Result<Vec<Content>> {
        match &content.definition {
            Definition::Dashboard(dashboard) => {
                dashboard.cards.iter().map(|placed| Ok(self.workspace().content(placed.id)?)).collect()
            }
            _ => Ok(vec![content.clone()]),
        }
    }
}

fn expired() -> ApiError {
    ApiError::unauthorized("The embed token has expired.")
}
