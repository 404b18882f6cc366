package parcels;

import java.util.List;
import javax.annotation.PostConstruct;
import javax.servlet.ServletContext;
import javax.ws.rs.*;
import javax.ws.rs.core.*;

@Path("parcels")
@Produces(MediaType.APPLICATION_JSON)
public class Parcels {
    public static class Size {
        final String name;

        public Size(String name) { this.name = name; }
    }

    public static class Zone {
        String name;

        public static Zone valueOf(String name) {
            Zone zone = new Zone();
            zone.name = name;
            return zone;
        }
    }

    public static class Scans {
        private final Parcel parcel;

        Scans(Parcel parcel) { this.parcel = parcel; }

        @GET
        @Produces(MediaType.APPLICATION_JSON)
        public List<Parcel.Scan> all() { return parcel.scans; }

        @POST
        @Produces(MediaType.APPLICATION_JSON)
        public Response add(@FormParam("place") String place) {
            parcel.scans.add(new Parcel.Scan(place));
            return Response.ok(parcel.scans).build();
        }
    }

    @Context private ServletContext context;
    private UriInfo address;
    private Depot depot;

    @Context
    public void setAddress(UriInfo address) { this.address = address; }

    @PostConstruct
    public void open() { depot = (Depot) context.getAttribute("depot"); }

    @GET
    public List<Parcel> all() { return depot.all(); }

    @POST
    @Consumes(MediaType.APPLICATION_JSON)
    public Response add(Parcel parcel) {
        depot.add(parcel);
        return Response.created(address.getAbsolutePathBuilder().path(parcel.getId()).build()).build();
    }

    @GET
    @Path("{id}")
    public Parcel one(@PathParam("id") String id) { return depot.find(id); }

    @DELETE
    @Path("{id}")
    public void remove(@PathParam("id") String id) { depot.remove(id); }

    @GET
    @Path("{id}/label")
    @Produces("text/x-label")
    public Providers.Label label(@PathParam("id") String id, @QueryParam("size") Size size, @QueryParam("zone") Zone zone) {
        return new Providers.Label(depot.find(id).getAddress().getTown() + " " + size.name + " " + zone.name);
    }

    @PUT
    @Path("{id}/note")
    @Produces(MediaType.TEXT_PLAIN)
    public String note(Providers.Note note) { return note.text(); }

    @Path("{id}/scans")
    public Scans scans(@PathParam("id") String id) { return new Scans(depot.find(id)); }
}
