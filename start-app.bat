@echo off
rem A double click installs baranov, the first time, and opens its page in the browser.
set "PYTHON=python"
where py >nul 2>nul && set "PYTHON=py -3"
%PYTHON% -c "" >nul 2>nul || (
    echo Python was not found. Install it from https://www.python.org/downloads/ and try again.
    pause
    exit /b 1
)
%PYTHON% "%~dp0start.py" app %* || pause
