//! A shared key that never shows in a log, and is compared in constant time.

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use subtle::ConstantTimeEq;

/// It is serialised only to reach a child process.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Secret(String);

impl Secret {
    pub fn reveal(&self) -> &str {
        &self.0
    }

    /// Digests are compared, so that not even the key's length shows in the timing.
    pub fn matches(&self, offered: &str) -> bool {
        Sha256::digest(&self.0)[..].ct_eq(&Sha256::digest(offered)[..]).into()
    }
}

impl std::str::FromStr for Secret {
    type Err = &'static str;

    fn from_str(key: &str) -> Result<Self, Self::Err> {
        match !key.is_empty() && key.bytes().all(|byte| byte.is_ascii_graphic()) {
            true => Ok(Self(key.to_owned())),
            false => Err("a key is one or more ASCII characters, without spaces"),
        }
    }
}

impl std::fmt::Debug for Secret {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("<secret>")
    }
}
