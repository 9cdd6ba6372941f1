//! Statements that go to SQLite's thread together, since the trip costs more than a small one does.

use sqlx::sqlite::SqliteArguments;
use sqlx::{Arguments, AssertSqlSafe, Encode, Sqlite, SqliteConnection, Type};

use super::{Result, StoreError};

/// Nothing is run before [`send`](Self::send).
pub(super) struct StatementBatch<'a> {
    db: &'a mut SqliteConnection,
    statements: Vec<&'static str>,
    values: SqliteArguments,
}

impl<'a> StatementBatch<'a> {
    pub fn new(db: &'a mut SqliteConnection) -> Self {
        Self { db, statements: Vec::new(), values: SqliteArguments::default() }
    }

    /// Its parameters must be plain `?`s, and [`bind`](Self::bind) gives them next.
    pub fn add(&mut self, statement: &'static str) -> &mut Self {
        self.statements.push(statement);
        self
    }

    pub fn bind<'v, T>(&mut self, value: T) -> Result<&mut Self>
    where
        T: Encode<'v, Sqlite> + Type<Sqlite>,
    {
        self.values.add(value).map_err(|error| StoreError::Other(error.to_string()))?;
        Ok(self)
    }

    /// Runs the statements in order, and leaves the batch empty.
    pub async fn send(&mut self) -> Result<()> {
        if self.statements.is_empty() {
            return Ok(());
        }
        let text = AssertSqlSafe(std::mem::take(&mut self.statements).join(";"));
        sqlx::query_with(text, std::mem::take(&mut self.values)).execute(&mut *self.db).await?;
        Ok(())
    }
}
