package parcels;

import javax.ws.rs.*;
import javax.ws.rs.core.StreamingOutput;

/** An implementation inherits these annotations. */
public interface StatusApi {
    @GET
    @Produces("text/plain")
    String summary();

    @GET
    @Path("dump")
    @Produces("text/plain")
    StreamingOutput dump();
}
