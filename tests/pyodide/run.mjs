// Runs calls.py in Pyodide, from the folder that __main__.py has filled.
import { loadPyodide } from "pyodide";

const pyodide = await loadPyodide();
pyodide.mountNodeFS("/check", ".");
try {
  pyodide.runPython(`
    import os, runpy, site
    os.chdir("/check")
    site.addsitedir("packages")
    runpy.run_path("calls.py")["save_answers"]("pyodide.json")
  `);
} catch (error) {
  console.error(error.message); // Node would print all of Pyodide's source with it.
  process.exit(1);
}
