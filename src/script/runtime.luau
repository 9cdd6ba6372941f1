-- Runs each node as a coroutine, and gives it its `node`. It is loaded before the library is cut.

local host, model, requests, chunk_name = ...

local refusals, is_dynamic = model.refusals, model.is_dynamic
local has_clock = refusals.round == nil

local create, resume, yield = coroutine.create, coroutine.resume, coroutine.yield
local frame, rawget, rawset, setmetatable, type = debug.info, rawget, rawset, setmetatable, type

-- A coroutine that yields says this first, and no script can return it.
local WAITING = {}

-- By slot.
local threads, nodes = {}, {}
local running_node
-- These come from the codec, once the kinds of message are known.
local decode, fields_of, constructors

local function refuse_dot(method)
	error(`call \`{method}\` with a colon, not a dot`, 0)
end

-- The metatable is shared by all nodes, and so is locked against them.
local function class(members)
	return { __index = members, __metatable = "locked" }
end

local function step(method)
	local request = requests[method]
	return function(subject, argument)
		if type(subject) ~= "table" then
			refuse_dot(method)
		end
		return yield(WAITING, request, argument)
	end
end

local Tree = class({ sum = step("sum"), min = step("min"), max = step("max"), any = step("any") })

local members = {
	n = model.constants.n,
	m = model.constants.m,
	weight = host.weight,
	random = host.random,
	phase = host.phase,
	show = host.show,
	decide = host.decide,
	measure = host.measure,
	next_round = step("next_round"),
	next_message = step("next_message"),
	sleep_until = step("sleep_until"),
	send = function(node, neighbour, message)
		if type(node) ~= "table" then
			refuse_dot("send")
		end
		host.send(neighbour, fields_of(message))
	end,
	broadcast = function(node, message)
		if message == nil and getmetatable(node) == nil then
			refuse_dot("broadcast")
		end
		host.broadcast(fields_of(message))
	end,
	elect = function()
		return setmetatable(yield(WAITING, requests.elect), Tree)
	end,
}

-- A method that the model lacks fails when it is called, so that `pcall` can try it.
for name, refusal in refusals do
	if members[name] ~= nil then
		members[name] = function()
			error(refusal, 0)
		end
	end
end

-- Looks up what a table lacks. That is an error if it is among `names` and the model has taken it away.
local function refusing(names)
	return function(_, name)
		return if refusals[name] and table.find(names, name) then error(refusals[name], 0) else nil
	end
end

local ID_BYTES = 8

local function list_neighbours()
	local ids = buffer.fromstring(host.neighbours())
	local count = buffer.len(ids) // ID_BYTES
	local list = table.create(count)
	for place = 1, count do
		list[place] = buffer.readf64(ids, ID_BYTES * (place - 1))
	end
	return list
end

local lacking_member = refusing({ "n", "m", "round" })

-- Many scripts never ask for the neighbours, which would be a sixth of a node's memory.
local function late_member(_, name)
	if name ~= "neighbours" then
		return lacking_member(nil, name)
	end
	return rawset(running_node, name, list_neighbours()).neighbours
end

local Node = class(setmetatable(members, { __index = late_member }))

-- The interpreter leaves each inbox in `numbers`, and replaces that as inboxes grow.
local runtime = { numbers = buffer.create(0) }

-- The interpreter makes it read-only.
runtime.network = setmetatable(model.constants, class(refusing({ "n", "m", "id_bits", "max_degree" })))

-- The script's top level runs once to declare its kinds, and then for each node to get them again.
function runtime.message(name, widths)
	if constructors ~= nil then
		return constructors[name] or error("declare every kind of message outside `run`", 0)
	end
	host.declare(name, widths)
	return function(fields)
		local message = table.clone(fields or {})
		message.kind = name
		return message
	end
end

function runtime.seal(...)
	decode, fields_of, constructors = ...
end

local function find_run(top_level, globals)
	local returned = top_level()
	local run = rawget(globals, "run") or returned
	if type(run) ~= "function" then
		error("the script must define a global `function run(node)`", 0)
	end
	return run
end

local function outcome(slot, is_ok, value, request, argument)
	if not is_ok then
		return requests.fail, value
	elseif rawequal(value, WAITING) then
		return request, argument
	end
	threads[slot], nodes[slot] = false, false
	return requests.finish, value
end

function runtime.declare(slot, top_level, globals)
	threads[slot] = create(find_run)
	return outcome(slot, resume(threads[slot], top_level, globals))
end

-- The top level has run once without an error, and does the same again. `run` is the first frame of
-- its coroutine, so that a plain script never needs more than the smallest stack.
function runtime.start(slot, top_level, globals, id, input, forward)
	running_node = setmetatable({ id = id, round = if has_clock then 1 else nil }, Node)
	if input ~= nil then
		running_node.input = input
	end
	if forward ~= nil then
		running_node.forward = forward
	end
	threads[slot], nodes[slot] = create(find_run(top_level, globals)), running_node
	return outcome(slot, resume(threads[slot], running_node))
end

local function wake(slot, round)
	running_node = nodes[slot]
	if has_clock then
		rawset(running_node, "round", round)
	end
	if is_dynamic then
		rawset(running_node, "neighbours", nil)
	end
end

function runtime.deliver(slot, round, count)
	wake(slot, round)
	return outcome(slot, resume(threads[slot], decode(runtime.numbers, count)))
end

function runtime.answer(slot, round, value)
	wake(slot, round)
	return outcome(slot, resume(threads[slot], value))
end

-- The line of the script at which a node waits, or has failed.
function runtime.locate(slot)
	local level = 0
	while threads[slot] do
		local chunk, line = frame(threads[slot], level, "sl")
		if chunk == nil or chunk == chunk_name then
			return line
		end
		level += 1
	end
	return nil
end

return runtime
