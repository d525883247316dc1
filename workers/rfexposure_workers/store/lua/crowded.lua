#!lua
-- Whether over three quarters of the memory is in use. A full server refuses to run this.
local used, limit = memory()
return (limit or 0) > 0 and used > 0.75 * limit
