-- Cuts Luau's library down to what cannot reach outside a node, or outlast a cancel.

local globals, catch, log, EACH, KEY = ...

local getmetatable, rawget, rawlen, type = getmetatable, rawget, rawlen, type
local raw_next, raw_pcall, raw_rawset = next, pcall, rawset
local raw_setmetatable, raw_tostring = setmetatable, tostring
local raw_format, raw_move, raw_sort = string.format, table.move, table.sort

-- These bound the work that the interpreter does between two looks at the cancel switch.
local MOST_COMPARED_BYTES = 2 ^ 26
local MOST_MOVED = 2 ^ 22

local KEPT = "_G assert bit32 buffer error getmetatable ipairs math rawequal rawget rawlen select "
	.. "string table tonumber type typeof unpack utf8"

local own = {}

-- Keys ------------------------------------------------------------------------------------------

local function checked_key(key)
	local kind = type(key)
	if kind == "number" or kind == "boolean" or key == nil then
		return key
	elseif kind ~= "string" then
		error(`a key must be a number, a string or a boolean, since a {kind} has no fixed order`, 0)
	elseif key == "__mode" or key == "__metatable" then
		error(`\`{key}\` is not available, since it could let nodes observe each other`, 0)
	end
	return key
end
own[KEY] = checked_key

function own.rawset(subject, key, value)
	return raw_rawset(subject, checked_key(key), value)
end

-- A table from `args` or `node.input` can have any key.
function own.setmetatable(subject, metatable)
	if type(metatable) == "table" then
		for key in raw_next, metatable do
			checked_key(key)
		end
	end
	return raw_setmetatable(subject, metatable)
end

-- Loops -----------------------------------------------------------------------------------------

local RANKS = { number = 1, string = 2, boolean = 3 }

local function precedes(a, b)
	local kind = type(a)
	if kind ~= type(b) then
		return RANKS[kind] < RANKS[type(b)]
	end
	return if kind == "boolean" then b and not a else a < b
end

function own.next(subject, after)
	local first = nil
	for key in raw_next, subject do
		if (after == nil or precedes(after, key)) and (first == nil or precedes(key, first)) then
			first = key
		end
	end
	if first == nil then
		return nil
	end
	return first, rawget(subject, first)
end

function own.pairs(subject)
	if type(subject) ~= "table" then
		error(`\`pairs\` takes a table, not {type(subject)}`, 0)
	end
	return own.next, subject, nil
end

local function sorted_keys(subject)
	local keys, are_numbers = {}, true
	for key in raw_next, subject do
		table.insert(keys, key)
		are_numbers = are_numbers and type(key) == "number"
	end
	raw_sort(keys, if are_numbers then nil else precedes)
	return keys
end

local function in_order(subject)
	local keys, place = sorted_keys(subject), 0
	return function()
		while place < #keys do
			place += 1
			local value = rawget(subject, keys[place])
			if value ~= nil then
				return keys[place], value
			end
		end
		return nil
	end
end

local function each(source, state, control)
	if type(source) == "table" and getmetatable(source) == nil then
		-- Luau keeps a list's items ahead of all other keys, and itself visits them in order.
		local is_list = raw_next(source, if rawlen(source) > 0 then rawlen(source) else nil) == nil
		return if is_list then source else in_order(source)
	elseif source == own.next and type(state) == "table" and control == nil then
		return if getmetatable(state) == nil then each(state) else in_order(state)
	elseif type(source) ~= "table" then
		return source, state, control
	end
	local metatable = getmetatable(source)
	if type(metatable) == "table" then
		if rawget(metatable, "__iter") ~= nil then
			return each(rawget(metatable, "__iter")(source))
		elseif rawget(metatable, "__call") ~= nil then
			return source, state, control
		end
	end
	return in_order(source)
end
own[EACH] = each

-- Addresses -------------------------------------------------------------------------------------

local HAS_ADDRESS = { table = true, ["function"] = true, buffer = true }

local function has_own_text(value)
	local metatable = getmetatable(value)
	return type(metatable) == "table" and rawget(metatable, "__tostring") ~= nil
end

local function without_address(value)
	if not HAS_ADDRESS[type(value)] then
		return value
	end
	return if has_own_text(value) then raw_tostring(value) else type(value)
end

function own.tostring(value)
	return raw_tostring(without_address(value))
end

-- Interpolated strings call this too.
function string.format(pattern, ...)
	local values = table.pack(...)
	for place = 1, values.n do
		values[place] = without_address(values[place])
	end
	return raw_format(pattern, unpack(values, 1, values.n))
end

-- Printing --------------------------------------------------------------------------------------

local LONGEST_LINE_BYTES = 500
local DEEPEST_PRINTED = 4

-- A line is a list of pieces, with their length in `bytes`.
local function append(line, text)
	if line.bytes <= LONGEST_LINE_BYTES then
		table.insert(line, string.sub(text, 1, LONGEST_LINE_BYTES + 1))
		line.bytes += #text
	end
end

-- A table is written with its contents, as it would be in a script.
local function append_value(line, value, depth)
	if type(value) ~= "table" or has_own_text(value) then
		local is_quoted = depth > 0 and type(value) == "string"
		return append(line, if is_quoted then `"{value}"` else own.tostring(value))
	elseif depth == DEEPEST_PRINTED then
		return append(line, "{…}")
	end
	append(line, "{")
	for place, key in sorted_keys(value) do
		if line.bytes > LONGEST_LINE_BYTES then
			break
		end
		append(line, if place > 1 then ", " else "")
		if key ~= place then
			append(line, if type(key) == "string" then `{key} = ` else `[{key}] = `)
		end
		append_value(line, rawget(value, key), depth + 1)
	end
	return append(line, "}")
end

-- It does the same work whether or not the run is traced, since `__tostring` may do anything.
function own.print(...)
	local line = { bytes = 0 }
	for place = 1, select("#", ...) do
		append(line, if place > 1 then " " else "")
		append_value(line, (select(place, ...)), 0)
	end
	local text = table.concat(line)
	log(if #text > LONGEST_LINE_BYTES then string.sub(text, 1, LONGEST_LINE_BYTES) .. "…" else text)
end

-- Errors ----------------------------------------------------------------------------------------

local function outcome(handler, is_ok, ...)
	if is_ok then
		return true, ...
	end
	local caught = catch((...))
	if handler == nil then
		return false, caught
	end
	local _, handled = own.pcall(handler, caught)
	return false, handled
end

function own.pcall(action, ...)
	return outcome(nil, raw_pcall(action, ...))
end

function own.xpcall(action, handler, ...)
	return outcome(handler, raw_pcall(action, ...))
end

-- Long work -------------------------------------------------------------------------------------

local function length_of(text)
	return if type(text) == "string" then #text else 1
end

for _, name in { "find", "gmatch", "gsub", "match", "split" } do
	local search = string[name]
	string[name] = function(text, pattern, ...)
		if length_of(text) * length_of(pattern) > MOST_COMPARED_BYTES then
			error(`the text and the pattern are too long for \`string.{name}\``, 0)
		end
		return search(text, pattern, ...)
	end
end

function table.move(source, first, last, ...)
	if not (last - first < MOST_MOVED and math.abs(first) < 2 ^ 31 and math.abs(last) < 2 ^ 31) then
		error(`\`table.move\` moves at most {MOST_MOVED} items`, 0)
	end
	return raw_move(source, first, last, ...)
end

-- The comparison is always a Luau function, since the watchdog cannot interrupt Luau's built-in one.
function table.sort(list, is_before)
	raw_sort(list, function(a, b)
		return if is_before then is_before(a, b) else a < b
	end)
end

-- All the rest goes -----------------------------------------------------------------------------

math.random, math.randomseed, math.noise = nil, nil, nil
table.foreach, table.foreachi = nil, nil
for name in string.gmatch(KEPT, "%S+") do
	own[name] = globals[name]
end
table.clear(globals)
for name, value in raw_next, own do
	globals[name] = value
end
