//! A copy of the database, taken while a server may be writing to it.

use std::path::Path;

use sqlx::sqlite::SqliteConnectOptions;
use sqlx::{ConnectOptions, Connection};

use super::folder::DATABASE;
use super::write_connection::LOCK_PATIENCE;
use super::{Result, StoreError};

/// `target` appears only once it is whole, and never in place of another file.
pub(crate) async fn back_up(data: &Path, target: &Path) -> Result<()> {
    let source = data.join(DATABASE);
    let refusal = |cause: &dyn std::fmt::Display| {
        StoreError::Other(format!("cannot back up to {}: {cause}", target.display()))
    };
    if !source.is_file() {
        return Err(refusal(&format!("{} does not exist; see `--data`", source.display())));
    }
    if target.exists() {
        return Err(refusal(&"it exists already"));
    }
    let folder =
        target.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    let copy = tempfile::NamedTempFile::new_in(folder).map_err(|error| refusal(&error))?;
    let name = copy.path().to_str().ok_or_else(|| refusal(&"its path is not UTF-8"))?;

    let options = SqliteConnectOptions::new().filename(source).read_only(true);
    let mut db = options.busy_timeout(LOCK_PATIENCE).disable_statement_logging().connect().await?;
    // It reads one snapshot. SQLite's other way of backing up starts again at every write.
    let copied = sqlx::query("VACUUM INTO ?").bind(name).execute(&mut db).await;
    copied.map_err(|error| refusal(&error))?;
    db.close().await?;

    copy.as_file().sync_all().map_err(|error| refusal(&error))?;
    copy.persist_noclobber(target).map_err(|error| refusal(&error))?;
    Ok(())
}
