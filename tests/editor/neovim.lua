-- Drives `tgn lsp` from a real client: nvim --headless --clean -c 'luafile tests/editor/neovim.lua'
-- TGN names the tgn to test. With TGN_TIMES set, it also times the answers on a program of 1,000 lines.

local tgn = vim.fn.fnamemodify(os.getenv("TGN") or "target/debug/tgn", ":p")
local folder = vim.fn.tempname() .. " é"
-- Only a hang reaches it.
local PATIENCE = 120000
local client

local function check(found, wanted)
  assert(vim.deep_equal(found, wanted), vim.inspect(found) .. " is not " .. vim.inspect(wanted))
end

local function wait(is_done)
  assert(vim.wait(PATIENCE, is_done, 1), "it never happened")
end

local function write(lines)
  vim.api.nvim_buf_set_lines(0, 0, -1, false, lines)
end

local function open(name, lines)
  vim.cmd("edit! " .. vim.fn.fnameescape(folder .. "/" .. name))
  write(lines)
  vim.lsp.buf_attach_client(0, client)
end

-- Asks about the place before `after` in the last line, or about that line's end.
local function ask(method, after)
  local row = vim.api.nvim_buf_line_count(0)
  local line = vim.fn.getline(row)
  local before = after and line:sub(1, line:find(after, 1, true) - 1) or line
  local position = { line = row - 1, character = #vim.fn.iconv(before, "utf-8", "latin1") }
  local params = { textDocument = { uri = vim.uri_from_bufnr(0) }, position = position, options = { tabSize = 4, insertSpaces = true } }
  local answer
  vim.lsp.buf_request(0, "textDocument/" .. method, params, function(failure, result)
    answer = { failure = failure, result = result }
  end)
  wait(function() return answer ~= nil end)
  check(answer.failure, nil)
  return answer.result
end

local function has_diagnostic(part)
  wait(function()
    local first = vim.diagnostic.get(0)[1]
    return (first and first.message or "none"):find(part, 1, true) ~= nil
  end)
  return vim.diagnostic.get(0)[1]
end

local function time_answers()
  local lines = { "// @input sales.csv", "t0 = _input" }
  for n = 1, 333 do
    table.insert(lines, ("t%d = t%d.where(`Unit Price` > %d)"):format(n, n - 1, n))
    table.insert(lines, ("    .derive(c%d: _round(`Unit Price` * %d, 2))"):format(n % 20, n))
    table.insert(lines, ("    .sort(-c%d, region)"):format(n % 20))
  end
  table.insert(lines, "t333.sort(region)")
  open("long.tg", lines)
  local function time(name, work)
    local times = {}
    for turn = 1, 21 do
      local start = vim.loop.hrtime()
      work(turn)
      times[turn] = (vim.loop.hrtime() - start) / 1e6
    end
    table.sort(times)
    print(("%s: median %.0f ms, worst %.0f ms\n"):format(name, times[11], times[21]))
  end
  time("diagnostics", function(turn)
    vim.api.nvim_buf_set_lines(0, -2, -1, false, { "t333.sort(region).wrong" .. turn .. "()" })
    has_diagnostic("wrong" .. turn .. "`")
  end)
  for _, method in ipairs({ "completion", "hover", "definition", "formatting" }) do
    time(method, function() ask(method, "egion") end)
  end
end

local function main()
  vim.fn.mkdir(folder, "p")
  vim.fn.writefile({ "region,Unit Price", "N,2" }, folder .. "/sales.csv")
  vim.fn.writefile({ "", "func twice(x)", "    return 2 * x" }, folder .. "/lib.tg")
  local start = vim.lsp.start or vim.lsp.start_client
  client = start({ cmd = { tgn, "lsp" }, root_dir = folder, flags = { debounce_text_changes = 0 } })
  wait(function() return (vim.lsp.get_client_by_id(client) or {}).initialized == true end)

  for name, line in pairs({ ["a.tgl"] = "void main( {", ["a.tpl"] = "int main( {", ["a.tabpro"] = "x = (1;" }) do
    open(name, { line })
    has_diagnostic("never closed")
  end

  open("a.tg", { "// @input sales.csv", 'use "lib.tg"', '_write(_input, "never.csv")', '_input.derive(é: "é", n: regio)' })
  local warning = has_diagnostic("there is no column `regio`")
  check({ warning.lnum, warning.col, warning.severity }, { 3, #'_input.derive(é: "é", n: ', vim.diagnostic.severity.WARN })

  vim.api.nvim_buf_set_lines(0, 3, 4, false, { '_input.derive(é: "é",n:twice(Un' })
  has_diagnostic("never closed")
  local item = ask("completion").items[2]
  vim.lsp.util.apply_text_edits({ item.textEdit }, vim.api.nvim_get_current_buf(), "utf-16")
  check(vim.fn.getline(4), '_input.derive(é: "é",n:twice(`Unit Price`')
  assert(ask("hover", "erive").contents.value:find("Every column, and new ones"))
  local place = ask("definition", "wice")
  check({ vim.uri_to_fname(place.uri), place.range.start }, { folder .. "/lib.tg", { line = 1, character = 5 } })

  vim.fn.setline(4, vim.fn.getline(4) .. "))")
  has_diagnostic("none")
  vim.lsp.util.apply_text_edits(ask("formatting"), vim.api.nvim_get_current_buf(), "utf-16")
  check(vim.fn.getline(4), '_input.derive(é: "é", n: twice(`Unit Price`))')
  check(vim.fn.filereadable("never.csv") + vim.fn.filereadable(folder .. "/never.csv"), 0)
  if os.getenv("TGN_TIMES") then time_answers() end
end

local is_fine, failure = xpcall(main, debug.traceback)
vim.fn.delete(folder, "rf")
print(is_fine and "ok: tgn lsp serves Neovim\n" or failure)
vim.cmd(is_fine and "qall!" or "cquit!")
