//! The `columns` option, which picks a table's columns by role, by name or by number.

use super::Table;
use super::vocabulary::normalised;
use crate::graph::read::{Result, excerpt, invalid};

impl Table {
    /// The columns that the `columns` option gives to each of `roles`.
    pub fn stated_columns<const N: usize>(
        &self,
        option: &str,
        roles: [&str; N],
    ) -> Result<[Option<usize>; N]> {
        let given = names_in(option);

        let looked_up: Option<Vec<usize>> = given
            .iter()
            .map(|name| self.column_named(name).or_else(|| column_numbered(name)))
            .collect();
        let places = roles.map(|role| given.iter().position(|name| name == role));
        let column_at = |place: usize| looked_up.as_ref().map_or(place, |columns| columns[place]);
        let columns = match &looked_up {
            _ if places[0].is_some() && places[1].is_some() => {
                places.map(|place| place.map(column_at))
            }
            Some(found) if found.len() == 2 => std::array::from_fn(|i| found.get(i).copied()),
            // With a name for every role, that of the last role comes first, as a trace's time does.
            Some(found) if found.len() == N => std::array::from_fn(|i| Some(found[(i + 1) % N])),
            _ => [None; N],
        };
        if columns[0] == columns[1] {
            let [first, second] = self.roles;
            return Err(invalid(format!(
                "`columns` must give each column's role, as in `{first},{second}`, or the header \
                 names or numbers of those two, not {}",
                excerpt(option)
            )));
        }
        Ok(columns)
    }

    /// The column that the `columns` option gives to a further role, if it names that role.
    pub fn stated_column(&self, option: &str, role: &str) -> Option<usize> {
        let given = names_in(option);
        let place = given.iter().position(|name| name == role)?;
        Some(self.columns_named(&given).map_or(place, |columns| columns[place]))
    }

    /// The places at which the `columns` option has `role`, which it may repeat.
    pub fn places_with_role(option: &str, role: &str) -> Vec<usize> {
        let given = names_in(option);
        (0..given.len()).filter(|&place| given[place] == role).collect()
    }

    /// Makes a value of `columns` go by position. Roles that are all in the header would go by
    /// those names, so where that differs, one more word is added which the header lacks.
    pub fn by_position(&self, roles: String) -> String {
        let found = self.columns_named(&names_in(&roles));
        let is_misleading = found.is_some_and(|found| !found.iter().copied().eq(0..found.len()));
        if is_misleading { roles + ",rest" } else { roles }
    }

    fn column_named(&self, name: &str) -> Option<usize> {
        self.header.as_ref()?.iter().position(|cell| normalised(cell) == name)
    }

    /// Returns `None` unless the header has all the names.
    fn columns_named(&self, names: &[String]) -> Option<Vec<usize>> {
        names.iter().map(|name| self.column_named(name)).collect()
    }
}

/// The index of the column that `text` gives by its number from 1.
pub(crate) fn column_numbered(text: &str) -> Option<usize> {
    text.parse::<usize>().ok()?.checked_sub(1)
}

fn names_in(option: &str) -> Vec<String> {
    option.split(',').map(normalised).collect()
}
