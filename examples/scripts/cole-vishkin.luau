-- Cole and Vishkin's 3-colouring of an oriented ring or path, in O(log* n) rounds.
-- A node starts with its id as its colour, and returns 0, 1 or 2.

local Colour = message("colour", { colour = "id" })

local function bit(number, place)
	return number // 2 ^ place % 2
end

-- The lowest place at which the two colours differ, with this node's bit there. Neighbours that choose
-- the same place differ in that bit, so the colouring stays proper.
local function shortened(colour, ahead)
	local place = 0
	while ahead and bit(colour, place) == bit(ahead, place) do
		place += 1
	end
	return 2 * place + bit(colour, place)
end

-- Tells the neighbours this node's colour, and returns theirs by their ids.
local function exchange(node, colour)
	node:show { colour = colour }
	node:broadcast(Colour { colour = colour })
	local colours = {}
	for _, m in node:next_round() do
		colours[m.from] = m.colour
	end
	return colours
end

function run(node)
	node:phase("shorten")
	local colour, palette = node.id, 2 ^ network.id_bits
	while palette > 6 do
		local colours = exchange(node, colour)
		colour = shortened(colour, node.forward and colours[node.forward])
		palette = 2 * math.ceil(math.log(palette, 2))
	end

	-- The nodes of one colour are not neighbours, so they can all change at once.
	node:phase("reduce")
	for dropped = 5, 3, -1 do
		local is_taken = {}
		for _, other in exchange(node, colour) do
			is_taken[other] = true
		end
		if colour == dropped then
			colour = if not is_taken[0] then 0 elseif not is_taken[1] then 1 else 2
		end
	end
	node:show { colour = colour }
	return colour
end
