-- Runs each node as a coroutine, and gives it its `node`. It is loaded before the library is cut.

local host, requests = ...

local create, resume, yield = coroutine.create, coroutine.resume, coroutine.yield
local frame, rawget, rawset, setmetatable, type = debug.info, rawget, rawset, setmetatable, type
local read = buffer.readf64

-- By slot.
local threads, nodes = {}, {}
-- They are made once the kinds of message are known.
local decode, fields_of

local function require_colon(subject, method)
	if type(subject) ~= "table" then
		error(`call \`{method}\` with a colon, not a dot`, 0)
	end
end

-- Its values are shared by all nodes, and so are out of their reach.
local function class(members)
	return { __index = members, __metatable = "locked" }
end

local function step(method)
	local request = requests[method]
	return function(subject, argument)
		require_colon(subject, method)
		return yield(request, argument)
	end
end

local Tree = class({ sum = step("sum"), min = step("min"), max = step("max"), any = step("any") })

local Node = class({
	n = host.n,
	m = host.m,
	weight = host.weight,
	random = host.random,
	phase = host.phase,
	show = host.show,
	next_round = step("next_round"),
	next_message = step("next_message"),
	sleep_until = step("sleep_until"),
	send = function(node, neighbour, message)
		require_colon(node, "send")
		host.send(neighbour, fields_of(message))
	end,
	broadcast = function(node, message)
		require_colon(node, "broadcast")
		host.broadcast(fields_of(message))
	end,
	elect = function()
		return setmetatable(yield(requests.elect), Tree)
	end,
})

local runtime = {}

local constructors = {}

-- The script's top level runs once to declare its kinds, and then for each node to get them again.
function runtime.message(name, widths)
	if decode ~= nil then
		return constructors[name] or error("declare every kind of message outside `run`", 0)
	end
	local has_field = host.declare(name, widths)
	constructors[name] = function(fields)
		if fields ~= nil and type(fields) ~= "table" then
			error(`a \`{name}\` is made from a table of its fields`, 0)
		end
		local message = { kind = name }
		for field, value in fields or {} do
			if has_field[field] then
				message[field] = value
			elseif field ~= "kind" and field ~= "from" then
				error(`a \`{name}\` has no field \`{field}\``, 0)
			end
		end
		return message
	end
	return constructors[name]
end

function runtime.seal(new_decode, new_fields_of)
	decode, fields_of = new_decode, new_fields_of
end

local function live(top_level, globals, node)
	local returned = top_level()
	local run = rawget(globals, "run") or returned
	if type(run) ~= "function" then
		error("the script must define a global `function run(node)`", 0)
	end
	return requests.finish, node and (run(node))
end

local function proceed(slot, ...)
	local is_ok, request, argument = resume(threads[slot], ...)
	if not is_ok then
		return requests.fail, request
	elseif request == requests.finish then
		threads[slot], nodes[slot] = false, false
	end
	return request, argument
end

function runtime.declare(slot, top_level, globals)
	threads[slot] = create(live)
	return proceed(slot, top_level, globals, nil)
end

function runtime.start(slot, top_level, globals, id, input, numbers, degree)
	local neighbours = table.create(degree)
	for place = 1, degree do
		neighbours[place] = read(numbers, 8 * (place - 1))
	end
	local node = setmetatable({ id = id, round = 1, neighbours = neighbours, input = input }, Node)
	threads[slot], nodes[slot] = create(live), node
	return proceed(slot, top_level, globals, node)
end

function runtime.deliver(slot, round, numbers, count)
	rawset(nodes[slot], "round", round)
	return proceed(slot, decode(numbers, count))
end

function runtime.answer(slot, round, value)
	rawset(nodes[slot], "round", round)
	return proceed(slot, value)
end

-- The line of the script at which a node waits, or has failed.
function runtime.locate(slot, chunk_name)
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
