package parcels;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.util.Collections;
import javax.ws.rs.Path;
import javax.ws.rs.core.StreamingOutput;

@Path("status")
public class Status implements StatusApi {
    @Override
    public String summary() { return Counting.REQUESTS + " requests"; }

    @Override
    public StreamingOutput dump() { return out -> new ObjectMapper().writeValue(out, Collections.singletonMap("status", summary())); }
}
