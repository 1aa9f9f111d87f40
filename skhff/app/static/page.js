// Each part draws itself from the workspace's state, whenever that changes.
import "./files.js";
import "./form.js";
import "./lists.js";
import "./result.js";
import {guarded} from "./dom.js";
import {open} from "./workspace.js";

guarded(open)();
