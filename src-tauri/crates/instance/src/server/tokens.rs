//! Signs and checks JWTs.

use jsonwebtoken::errors::ErrorKind;
use jsonwebtoken::{Algorithm, DecodingKey, EncodingKey, Header, Validation};
use serde::Serialize;
use serde::de::DeserializeOwned;
use sha2::{Digest, Sha256};

use super::{ApiError, Instance, Result};

/// Each kind has a key of its own, so that one can never pass for another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Access,
    Embed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenFault {
    Expired,
    Invalid,
}

impl Instance {
    /// The claims must include `exp`.
    pub fn sign(&self, kind: TokenKind, claims: &impl Serialize) -> Result<String> {
        EncodingKey::from_secret(&self.key(kind))
            .and_then(|key| jsonwebtoken::encode(&Header::new(Algorithm::HS256), claims, &key))
            .map_err(|cause| ApiError::internal(format!("The token could not be signed: {cause}")))
    }

    pub fn verify<T: DeserializeOwned>(&self, kind: TokenKind, token: &str) -> Result<T, TokenFault> {
        let validation = Validation {
            leeway: 0,
            validate_nbf: true,
            validate_aud: false,
            ..Validation::new(Algorithm::HS256)
        };
        match DecodingKey::from_secret(&self.key(kind))
            .and_then(|key| jsonwebtoken::decode(token, &key, &validation))
        {
            Ok(decoded) => Ok(decoded.claims),
            Err(error) if matches!(error.kind(), ErrorKind::ExpiredSignature) => Err(TokenFault::Expired),
            Err(_) => Err(TokenFault::Invalid),
        }
    }

    fn key(&self, kind: TokenKind) -> Vec<u8> {
        let purpose = match kind {
            TokenKind::Access => "access",
            TokenKind::Embed => "embed",
        };
        Sha256::new().chain_update(purpose).chain_update(&self.0.signing_key).finalize().to_vec()
    }
}

/// 32 hexadecimal digits that nobody can guess.
pub fn secret() -> String {
    format!("{:032x}", rand::random::<u128>())
}
