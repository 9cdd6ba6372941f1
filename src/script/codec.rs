//! Luau that is written for a script's own kinds of message. Making their tables from Rust, or in a
//! loop over their fields, would take several times as long.

use super::kinds::DeclaredKind;
use super::widths::{Field, Width};

const KEYWORDS: &str = "and break do else elseif end false for function if in local nil not or \
                        repeat return then true until while";
const NUMBER_BYTES: usize = size_of::<f64>();

/// The code returns three things: a function from unpacked numbers to an inbox, a function from a
/// message to its tag and fields, and each kind's constructor by its name.
pub(super) fn source(kinds: &[DeclaredKind]) -> String {
    let for_each = |code: fn(usize, &DeclaredKind) -> String| {
        String::from_iter(kinds.iter().enumerate().map(|(tag, kind)| code(tag, kind)))
    };
    let [reading, listing, constructors] = [read_one, list_fields, constructor].map(for_each);
    format!(
        r#"
        local read = buffer.readf64
        local function refuse(kind, field)
            if field == nil then
                error(`a \`{{kind}}\` is made from a table of its fields`, 0)
            elseif field ~= "kind" and field ~= "from" then
                error(`a \`{{kind}}\` has no field \`{{field}}\``, 0)
            end
        end
        local function decode(numbers, count)
            local inbox, at = table.create(count), 0
            for place = 1, count do
                local tag = read(numbers, at)
                if false then {reading} end
            end
            return inbox
        end
        local function fields_of(message)
            local kind = type(message) == "table" and message.kind
            {listing}
        end
        return decode, fields_of, {{ {constructors} }}"#
    )
}

/// How a table's constructor names a field. Luau builds a table faster from bare names.
fn key(Field { name, .. }: &Field) -> String {
    let is_keyword = KEYWORDS.split(' ').any(|keyword| keyword == name);
    let is_bare = !is_keyword && !name.starts_with(|letter: char| letter.is_ascii_digit());
    if is_bare { name.clone() } else { format!("[{name:?}]") }
}

/// A message arrives as numbers: its tag, its sender, and then its fields.
fn read_one(tag: usize, DeclaredKind { name, fields }: &DeclaredKind) -> String {
    let start = format!("{{ kind = {name:?}, from = read(numbers, at + {NUMBER_BYTES})");
    if fields.iter().any(|field| matches!(field.width, Width::List(_))) {
        let filling = fill_record("message", fields, 0);
        return format!(
            "elseif tag == {tag} then
                local message = {start} }}
                at += 2 * {NUMBER_BYTES}
                {filling}
                inbox[place] = message\n"
        );
    }
    // Without a list every field lies at a known place, and the table is made in one go.
    let entry = |(place, field): (usize, &Field)| {
        let number = format!("read(numbers, at + {})", NUMBER_BYTES * place);
        format!(", {} = {}", key(field), value_of(&number, &field.width))
    };
    let entries = String::from_iter((2..).zip(fields).map(entry));
    let length = NUMBER_BYTES * (2 + fields.len());
    format!(
        "elseif tag == {tag} then
            inbox[place] = {start}{entries} }}
            at += {length}\n"
    )
}

fn value_of(number: &str, width: &Width) -> String {
    if matches!(width, Width::Flag) { format!("{number} == 1") } else { number.into() }
}

/// Statements that read a value into `target`, and move `at` past it. `depth` keeps their locals apart.
fn read_into(target: &str, width: &Width, depth: usize) -> String {
    let (table, place) = (format!("table{depth}"), format!("place{depth}"));
    match width {
        Width::List(item) => {
            let read_item = read_into(&format!("{table}[{place}]"), item, depth + 1);
            format!(
                "do
                    local length = read(numbers, at)
                    local {table} = table.create(length)
                    at += {NUMBER_BYTES}
                    for {place} = 1, length do {read_item} end
                    {target} = {table}
                end\n"
            )
        }
        Width::Record(fields) => {
            let filling = fill_record(&table, fields, depth + 1);
            format!("do local {table} = {{}}\n{filling} {target} = {table} end\n")
        }
        _ => format!("{target} = {}\nat += {NUMBER_BYTES}\n", value_of("read(numbers, at)", width)),
    }
}

fn fill_record(record: &str, fields: &[Field], depth: usize) -> String {
    let fill =
        |field: &Field| read_into(&format!("{record}[{:?}]", field.name), &field.width, depth);
    fields.iter().map(fill).collect()
}

fn list_fields(tag: usize, DeclaredKind { name, fields }: &DeclaredKind) -> String {
    let values =
        String::from_iter(fields.iter().map(|field| format!(", message[{:?}]", field.name)));
    format!("if kind == {name:?} then return {tag}{values} end\n")
}

fn constructor(_: usize, DeclaredKind { name, fields }: &DeclaredKind) -> String {
    let is_unknown =
        String::from_iter(fields.iter().map(|field| format!(" and field ~= {:?}", field.name)));
    let entry = |field: &Field| format!(", {} = fields[{:?}]", key(field), field.name);
    let entries = String::from_iter(fields.iter().map(entry));
    format!(
        r#"[{name:?}] = function(given)
            local fields = if given == nil then {{}} else given
            if type(fields) ~= "table" then refuse({name:?}) end
            for field in fields do
                if true{is_unknown} then refuse({name:?}, field) end
            end
            return {{ kind = {name:?}{entries} }}
        end,
        "#
    )
}
