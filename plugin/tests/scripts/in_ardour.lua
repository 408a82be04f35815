-- For ardour7-lua: inserts the VST3 in a new session at the path given, automates Q and Resolution,
-- saves, reloads, and plays the automation again.

local folder = arg[1]
local RATE = 48000

local function parameter(insert, name)
	local plugin = insert:plugin(0)
	for index = 0, plugin:parameter_count() - 1 do
		if plugin:parameter_label(index) == name then return index end
	end
	error("no parameter is named " .. name)
end

local function value(insert, name)
	return (ARDOUR.LuaAPI.get_processor_param(insert, parameter(insert, name)))
end

local function wait_for(insert, name, expected)
	for _ = 1, 600 do
		if math.abs(value(insert, name) - expected) < 0.01 then return end
		ARDOUR.LuaAPI.usleep(100000)
	end
	error(name .. " is " .. value(insert, name) .. ", not " .. expected)
end

local function automate(insert, name, from, to)
	local index = parameter(insert, name)
	local list = ARDOUR.LuaAPI.plugin_automation(insert, index)
	list:add(Temporal.timepos_t(0), from, false, true)
	list:add(Temporal.timepos_t(RATE), to, false, true)
	local id = Evoral.Parameter(ARDOUR.AutomationType.PluginAutomation, 0, index)
	insert:to_automatable():automation_control(id, false):set_automation_state(ARDOUR.AutoState.Play)
end

local function play_automation(insert)
	Session:request_locate(0, false, ARDOUR.LocateTransportDisposition.MustStop, ARDOUR.TransportRequestSource.TRS_UI)
	wait_for(insert, "Q", 17)
	wait_for(insert, "Resolution", 24)
	Session:request_roll(ARDOUR.TransportRequestSource.TRS_UI)
	wait_for(insert, "Q", 68)
	wait_for(insert, "Resolution", 96)
	Session:request_stop(false, false, ARDOUR.TransportRequestSource.TRS_UI)
end

AudioEngine:set_backend("None (Dummy)", "", "")
assert(create_session(folder, "session", RATE))
Session:new_audio_track(2, 2, nil, 1, "Music", ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal, true)
local insert = ARDOUR.LuaAPI.new_plugin(Session, "Pitchfall", ARDOUR.PluginType.VST3, "")
assert(not insert:isnil(), "Ardour did not find the plugin")
assert(Session:route_by_name("Music"):add_processor_by_index(insert, 0, nil, true) == 0)
insert = insert:to_insert()
wait_for(insert, "Q", 34)
assert(ARDOUR.LuaAPI.set_processor_param(insert, parameter(insert, "A4"), 415))
automate(insert, "Q", 17, 68)
automate(insert, "Resolution", 24, 96)
play_automation(insert)
assert(Session:save_state("", false, false, false, false, false) == 0)
insert = nil
collectgarbage()
close_session()

assert(load_session(folder, "session"))
insert = Session:route_by_name("Music"):nth_plugin(0):to_insert()
wait_for(insert, "A4", 415)
play_automation(insert)
insert = nil
collectgarbage()
close_session()
print("all checks passed")
